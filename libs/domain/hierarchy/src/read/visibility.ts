// Which containers a list may show.
import { anyOf, type Queries, type Tables } from '@larmor/db';
import { sql, type Expression, type SelectQueryBuilder, type SqlBool } from 'kysely';
import type { ContainerRow } from '../tables';

/** Someone's reach. A role on a group holds in all its projects, and a project's members see its group. */
export interface Reader {
  siteAdmin: boolean;
  grants: { containerId: string; groupId: string }[];
}

/** A condition on the `container` of a query: it is not deleted, and the reader may see it. */
export function isVisibleTo({ siteAdmin, grants }: Reader): Expression<SqlBool> {
  const isLive = sql<SqlBool>`container."deletedAt" IS NULL`;
  if (siteAdmin) return isLive;
  const granted = anyOf(grants.map(({ containerId }) => containerId));
  const groups = anyOf(grants.map(({ groupId }) => groupId));
  return sql`${isLive} AND (container."groupId" = ${granted} OR container."projectId" = ${granted} OR container.id = ${groups})`;
}

export function selectVisibleContainers(
  db: Queries,
  reader: Reader,
): SelectQueryBuilder<Tables, 'container', ContainerRow> {
  return db.selectFrom('container').selectAll().where(isVisibleTo(reader));
}

export async function visibleProjectIds(db: Queries, reader: Reader): Promise<string[]> {
  const projects = await db
    .selectFrom('container')
    .select('id')
    .where('level', '=', 'project')
    .where(isVisibleTo(reader))
    .execute();
  return projects.map(({ id }) => id);
}

export async function visibleGroupAndProjectIds(db: Queries, reader: Reader): Promise<string[]> {
  const containers = await db
    .selectFrom('container')
    .select('id')
    .where('level', 'in', ['group', 'project'])
    .where(isVisibleTo(reader))
    .execute();
  return containers.map(({ id }) => id);
}

/** For a join from another library's table. */
export function selectLiveContainers(
  db: Queries,
): SelectQueryBuilder<Tables, 'container', { id: string; groupId: string }> {
  return db.selectFrom('container').select(['id', 'groupId']).where('deletedAt', 'is', null);
}

export async function liveGroupIds(db: Queries): Promise<string[]> {
  return (await selectLiveContainers(db).where('level', '=', 'group').execute()).map(({ id }) => id);
}
