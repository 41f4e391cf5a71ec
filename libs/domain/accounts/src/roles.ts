// A user's roles on groups and projects.
import type { Page, PageQuery, Role } from '@larmor/contracts';
import { BY_NAME, pageOf, type Queries } from '@larmor/db';
import { selectLiveContainers } from '@larmor/hierarchy';
import { sql, type RawBuilder } from 'kysely';
import { jsonArrayFrom } from 'kysely/helpers/postgres';
import type { UserRow } from './tables';

export interface UserWithGrants extends UserRow {
  /** Only those on containers that are not deleted. */
  grants: { containerId: string; groupId: string; role: Role }[];
}

/** Those of the `account` of a query. */
export function grantsOfAccount(db: Queries): RawBuilder<UserWithGrants['grants']> {
  return jsonArrayFrom(
    db
      .selectFrom('role_grant')
      .innerJoin(selectLiveContainers(db).as('place'), 'place.id', 'containerId')
      .select(['containerId', 'groupId', 'role'])
      .where('userId', '=', sql.ref<string>('account.id')),
  );
}

export function findUserWithGrants(db: Queries, id: string): Promise<UserWithGrants | undefined> {
  return db
    .selectFrom('account')
    .selectAll()
    .select(grantsOfAccount(db).as('grants'))
    .where('id', '=', id)
    .executeTakeFirst();
}

/** By the user's name. */
export function listRoles(
  db: Queries,
  containerId: string,
  query: PageQuery,
): Promise<Page<{ name: string; role: Role }>> {
  const members = db
    .selectFrom('account')
    .innerJoin('role_grant', 'userId', 'account.id')
    .select(['id', 'name', 'role'])
    .where('containerId', '=', containerId);
  return pageOf(members, BY_NAME, query);
}

/** In place of any that they had there. */
export async function grantRole(db: Queries, userId: string, containerId: string, role: Role): Promise<void> {
  await db
    .insertInto('role_grant')
    .values({ userId, containerId, role })
    .onConflict((held) => held.columns(['userId', 'containerId']).doUpdateSet({ role }))
    .execute();
}

export async function revokeRole(db: Queries, userId: string, containerId: string): Promise<void> {
  await db
    .deleteFrom('role_grant')
    .where('userId', '=', userId)
    .where('containerId', '=', containerId)
    .execute();
}
