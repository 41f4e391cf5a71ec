import type { Page, PageQuery } from '@larmor/contracts';
import { anyOf, NEWEST_FIRST, pageOf, type Queries } from '@larmor/db';
import { sql } from 'kysely';
import type { RunRow } from './tables';

export function findRun(db: Queries, id: string): Promise<RunRow | undefined> {
  return db.selectFrom('run').selectAll().where('id', '=', id).executeTakeFirst();
}

/** For an id from an event or another row. A run is never deleted. */
export function getRun(db: Queries, id: string): Promise<RunRow> {
  return db.selectFrom('run').selectAll().where('id', '=', id).executeTakeFirstOrThrow();
}

/** Oldest first. */
export function findRuns(db: Queries, ids: string[]): Promise<RunRow[]> {
  return db.selectFrom('run').selectAll().where('id', '=', anyOf(ids)).orderBy('id').execute();
}

/** Without dry runs. */
export function listRuns(
  db: Queries,
  kind: RunRow['kind'],
  projectIds: string[],
  query: PageQuery,
): Promise<Page<RunRow>> {
  const runs = db.selectFrom('run').selectAll().where('kind', '=', kind).where('dryRun', '=', false);
  // Only with a single value does Postgres read the project's index in order.
  const [only] = projectIds.length === 1 ? projectIds : [];
  return pageOf(runs.where('projectId', '=', only ?? anyOf(projectIds)), NEWEST_FIRST, query);
}

/** Oldest first. */
export async function runIdsIn(db: Queries, kind: RunRow['kind'], projectIds: string[]): Promise<string[]> {
  const runs = await db
    .selectFrom('run')
    .select('id')
    .where('kind', '=', kind)
    .where('projectId', '=', anyOf(projectIds))
    .orderBy('id')
    .execute();
  return runs.map(({ id }) => id);
}

/** Imports and exports, oldest first, which is the order to lock them in. Of the whole site, unless projects are given. */
export function unfinishedRuns(db: Queries, projectIds?: string[]): Promise<RunRow[]> {
  const runs = db
    .selectFrom('run')
    .selectAll()
    .where('finishedAt', 'is', null)
    .where('kind', '<>', 'purge')
    .orderBy('id');
  return (projectIds ? runs.where('projectId', '=', anyOf(projectIds)) : runs).execute();
}

/** Every place in a registered storage that has been imported from. */
export function importedPlaces(db: Queries): Promise<{ storageId: string; prefix: string }[]> {
  return db
    .selectFrom('run')
    .select(({ ref }) => [
      ref('storageId').$notNull().as('storageId'),
      sql<string>`coalesce(options->>'prefix', '')`.as('prefix'),
    ])
    .distinct()
    .where('kind', '=', 'import')
    .where('dryRun', '=', false)
    .where('storageId', 'is not', null)
    .execute();
}
