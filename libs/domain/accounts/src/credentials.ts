// API keys, browser sessions, and the links that start a session. Each is a random secret, of which the hash is kept.
import type { Page, PageQuery, SignInLink } from '@larmor/contracts';
import { newId, NEWEST_FIRST, NOW, pageOf, type Queries } from '@larmor/db';
import { createHash, randomBytes } from 'node:crypto';
import { grantsOfAccount, type UserWithGrants } from './roles';
import type { ApiKeyRow, UserRow } from './tables';

const LINK_MS = 3_600_000;

type NewCredential = Pick<ApiKeyRow, 'userId' | 'kind' | 'expiresAt'> &
  Partial<Pick<ApiKeyRow, 'label' | 'readOnly'>>;

export function newApiKey(): string {
  return `larmor_${randomBytes(32).toString('base64url')}`;
}

/** Keys are long and random, so a fast hash is as safe as a slow one. */
function hashOf(secret: string): string {
  return createHash('sha256').update(secret).digest('hex');
}

function addCredential(db: Queries, secret: string, credential: NewCredential): Promise<ApiKeyRow> {
  return db
    .insertInto('api_key')
    .values({ label: '', ...credential, id: newId(), hash: hashOf(secret) })
    .returningAll()
    .executeTakeFirstOrThrow();
}

/** Whose a credential is, unless it was revoked. It may have expired. */
export function findHolder(
  db: Queries,
  kind: 'key' | 'session',
  secret: string,
): Promise<(UserWithGrants & { keyId: string } & Pick<ApiKeyRow, 'readOnly' | 'expiresAt'>) | undefined> {
  return db
    .selectFrom('api_key')
    .innerJoin('account', 'account.id', 'userId')
    .selectAll('account')
    .select(['api_key.id as keyId', 'readOnly', 'expiresAt', grantsOfAccount(db).as('grants')])
    .where('hash', '=', hashOf(secret))
    .where('kind', '=', kind)
    .where('revokedAt', 'is', null)
    .executeTakeFirst();
}

export async function issueKey(
  db: Queries,
  values: Omit<NewCredential, 'kind'>,
): Promise<ApiKeyRow & { key: string }> {
  const key = newApiKey();
  return { ...(await addCredential(db, key, { ...values, kind: 'key' })), key };
}

/** Does nothing if the site has seen the key before. */
export async function addSetUpKey(db: Queries, userId: string, key: string): Promise<void> {
  await db
    .insertInto('api_key')
    .values({ id: newId(), userId, label: 'set-up', hash: hashOf(key) })
    .onConflict((seen) => seen.doNothing())
    .execute();
}

/** Those that are not revoked: one user's, or everyone's. */
export function listKeys(
  db: Queries,
  of: Pick<UserRow, 'id'> | 'everyone',
  query: PageQuery,
): Promise<Page<ApiKeyRow & { user: string }>> {
  const keys = db
    .selectFrom('api_key')
    .innerJoin('account', 'account.id', 'userId')
    .selectAll('api_key')
    .select('name as user')
    .where('kind', '=', 'key')
    .where('revokedAt', 'is', null);
  return pageOf(of === 'everyone' ? keys : keys.where('userId', '=', of.id), NEWEST_FIRST, query, 'api_key');
}

/** False if `listKeys` would not have it. */
export async function revokeKey(
  db: Queries,
  of: Pick<UserRow, 'id'> | 'everyone',
  id: string,
): Promise<boolean> {
  const key = db
    .updateTable('api_key')
    .set({ revokedAt: new Date() })
    .where('id', '=', id)
    .where('kind', '=', 'key')
    .where('revokedAt', 'is', null);
  const { numUpdatedRows } = await (
    of === 'everyone' ? key : key.where('userId', '=', of.id)
  ).executeTakeFirstOrThrow();
  return numUpdatedRows > 0;
}

/** Also forgets the sessions and links that have expired. */
export async function startSession(
  db: Queries,
  userId: string,
  lifeMs: number,
): Promise<{ id: string; secret: string }> {
  await db.deleteFrom('api_key').where('kind', '<>', 'key').where('expiresAt', '<', new Date()).execute();
  const secret = newApiKey();
  const { id } = await addCredential(db, secret, {
    userId,
    kind: 'session',
    expiresAt: new Date(Date.now() + lifeMs),
  });
  return { id, secret };
}

export function endSession(
  db: Queries,
  secret: string,
): Promise<{ user: string; sessionId: string } | undefined> {
  return db
    .deleteFrom('api_key')
    .using('account')
    .whereRef('account.id', '=', 'userId')
    .where('kind', '=', 'session')
    .where('hash', '=', hashOf(secret))
    .returning(['name as user', 'api_key.id as sessionId'])
    .executeTakeFirst();
}

/** And their links. */
export async function endSessionsOf(db: Queries, userId: string, exceptId: string): Promise<void> {
  await db
    .deleteFrom('api_key')
    .where('userId', '=', userId)
    .where('kind', '<>', 'key')
    .where('id', '<>', exceptId)
    .execute();
}

/** The token follows a #, so it is in no request line, and a mail scanner that opens the link does not use it up. */
export async function issueSignInLink(db: Queries, user: UserRow, origin: string): Promise<SignInLink> {
  const [token, expiresAt] = [newApiKey().replace('larmor_', ''), new Date(Date.now() + LINK_MS)];
  await addCredential(db, token, { userId: user.id, kind: 'link', expiresAt });
  return {
    url: `${origin}/sign-in#token=${token}`,
    token,
    user: user.name,
    expires: expiresAt.toISOString(),
  };
}

/** Its user, the first time and within its hour. */
export function useSignInLink(db: Queries, token: string): Promise<UserRow | undefined> {
  return db
    .deleteFrom('api_key')
    .using('account')
    .whereRef('account.id', '=', 'userId')
    .where('kind', '=', 'link')
    .where('hash', '=', hashOf(token))
    .where('expiresAt', '>', NOW)
    .returningAll('account')
    .executeTakeFirst();
}
