import { conflict, type Page, type PageQuery, type UserChange } from '@larmor/contracts';
import { anyOf, BY_NAME, lockName, newId, pageOf, type Database, type Queries } from '@larmor/db';
import { addSetUpKey, endSessionsOf } from './credentials';
import { hashPassword } from './passwords';
import type { UserRow } from './tables';

const FIRST_ADMIN = 'admin';

/** Disabled or not, and in no order. */
export function findUsers(db: Queries, ids: string[]): Promise<UserRow[]> {
  return db.selectFrom('account').selectAll().where('id', '=', anyOf(ids)).execute();
}

export function findUserNamed(db: Queries, name: string): Promise<UserRow | undefined> {
  return db.selectFrom('account').selectAll().where('name', '=', name.toLowerCase()).executeTakeFirst();
}

export function listUsers(db: Queries, query: PageQuery): Promise<Page<UserRow>> {
  return pageOf(db.selectFrom('account').selectAll(), BY_NAME, query);
}

/** Nothing if the name is taken. */
export function addUser(db: Queries, name: string, siteAdmin: boolean): Promise<UserRow | undefined> {
  return db
    .insertInto('account')
    .values({ id: newId(), name: name.toLowerCase(), siteAdmin })
    .onConflict((taken) => taken.doNothing())
    .returningAll()
    .executeTakeFirst();
}

/** Makes `key` a key of the site admin named `admin`, unless the site has seen it before: a revoked key stays revoked. */
export function ensureAdmin(db: Database, key: string): Promise<UserRow> {
  return db.inTransaction(async (tx) => {
    await lockName(tx, 'first admin');
    await addUser(tx, FIRST_ADMIN, true);
    const admin = await tx
      .selectFrom('account')
      .selectAll()
      .where('name', '=', FIRST_ADMIN)
      .executeTakeFirstOrThrow();
    await addSetUpKey(tx, admin.id, key);
    return admin;
  });
}

/** Its key can always be issued again from the server, so the site cannot be locked out. */
export function requireFirstAdminStays({ name }: UserRow, { disabled, site_admin }: UserChange): void {
  if (name === FIRST_ADMIN && (disabled || site_admin === false))
    throw conflict(`The user "${FIRST_ADMIN}" stays a site admin. To keep it out of use, revoke its keys.`);
}

/** A change to how they sign in ends their sessions and links, but for the credential that makes it. */
export async function changeUser(
  db: Database,
  user: UserRow,
  { password, disabled, site_admin, oidc_linked }: UserChange,
  byCredentialId: string,
): Promise<UserRow> {
  const values = {
    siteAdmin: site_admin,
    disabledAt: disabled === undefined ? undefined : disabled ? (user.disabledAt ?? new Date()) : null,
    oidcSubject: oidc_linked === false ? null : undefined,
    passwordHash: password && (await hashPassword(password)),
  };
  if (Object.values(values).every((value) => value === undefined)) return user;
  return db.inTransaction(async (tx) => {
    if (password !== undefined || disabled || oidc_linked === false)
      await endSessionsOf(tx, user.id, byCredentialId);
    return tx
      .updateTable('account')
      .set(values)
      .where('id', '=', user.id)
      .returningAll()
      .executeTakeFirstOrThrow();
  });
}

export function findUserOfOidcSubject(db: Queries, oidcSubject: string): Promise<UserRow | undefined> {
  return db.selectFrom('account').selectAll().where('oidcSubject', '=', oidcSubject).executeTakeFirst();
}

/** Nothing if there is no such user, or another subject has signed in as them. The first admin is never linked. */
export function linkOidcSubject(
  db: Queries,
  name: string,
  oidcSubject: string,
): Promise<UserRow | undefined> {
  return db
    .updateTable('account')
    .set({ oidcSubject })
    .where('name', '=', name)
    .where('name', '<>', FIRST_ADMIN)
    .where('oidcSubject', 'is', null)
    .returningAll()
    .executeTakeFirst();
}
