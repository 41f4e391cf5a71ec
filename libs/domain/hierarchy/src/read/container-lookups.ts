import { notFound, type Place } from '@larmor/contracts';
import { anyOf, type Queries } from '@larmor/db';
import { formatSitePath } from '@larmor/text';
import { sql, type Expression, type SqlBool } from 'kysely';
import type { ContainerRow } from '../tables';

/** Deleted or not. */
export async function findContainer(db: Queries, id: string): Promise<ContainerRow | undefined> {
  return (await findContainers(db, [id]))[0];
}

/** Deleted or not, and in no order. */
export function findContainers(db: Queries, ids: string[]): Promise<ContainerRow[]> {
  return db.selectFrom('container').selectAll().where('id', '=', anyOf(ids)).execute();
}

export async function liveContainer(db: Queries, id: string): Promise<ContainerRow> {
  const container = await findContainer(db, id);
  if (!container || container.deletedAt) throw notFound('The container does not exist.');
  return container;
}

/** A condition on the `container` of a query: it is the one given, or below it. */
export function isInSubtree({ id, level }: Pick<ContainerRow, 'id' | 'level'>): Expression<SqlBool> {
  return level === 'acquisition' || level === 'analysis'
    ? sql`(container.id = ${id} OR container."parentId" = ${id})`
    : sql`${sql.id('container', `${level}Id`)} = ${id}`;
}

/** The container's ancestors and itself, from the group down. */
export function lineageOf(db: Queries, container: ContainerRow): Promise<ContainerRow[]> {
  return db
    .selectFrom('container')
    .selectAll()
    .where('id', '=', anyOf(lineageIds(container)))
    .orderBy('level')
    .execute();
}

/** The same for any number of containers, by their ids, in one query. */
export async function lineagesOf(db: Queries, ids: string[]): Promise<Map<string, ContainerRow[]>> {
  const inLineages = db
    .selectFrom('container')
    .select(
      sql<string>`unnest(ARRAY["groupId", "projectId", "subjectId", "sessionId", "parentId", id])`.as('id'),
    )
    .where('id', '=', anyOf(ids));
  const rows = await db.selectFrom('container').selectAll().where('id', 'in', inLineages).execute();
  const byId = new Map(rows.map((row) => [row.id, row]));
  const asked = ids.flatMap((id) => byId.get(id) ?? []);
  return new Map(asked.map((row) => [row.id, lineageIds(row).flatMap((id) => byId.get(id) ?? [])]));
}

export function toPlace(lineage: ContainerRow[]): Place {
  const { id = '', level: type = '' } = lineage.at(-1) ?? {};
  return { id, type, path: formatSitePath(lineage.map(({ label }) => label)) };
}

function lineageIds({ groupId, projectId, subjectId, sessionId, parentId, id }: ContainerRow): string[] {
  return [...new Set([groupId, projectId, subjectId, sessionId, parentId, id])].filter(
    (each) => each !== null,
  );
}

export async function sitePathOf(db: Queries, container: ContainerRow, ...below: string[]): Promise<string> {
  return formatSitePath([...(await lineageOf(db, container)).map(({ label }) => label), ...below]);
}

export function isGroupOrProject({ level }: Pick<ContainerRow, 'level'>): boolean {
  return level === 'group' || level === 'project';
}
