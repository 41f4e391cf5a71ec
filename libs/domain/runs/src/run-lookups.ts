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

/** The ids of the imports and exports that nothing has happened to since then, if they are unfinished or among those given. */
export async function idleRunIds(db: Queries, since: Date, finishedIds: string[]): Promise<string[]> {
  const runs = await db
    .selectFrom('run')
    .select('id')
    .where('kind', 'in', ['import', 'export'])
    .where('touchedAt', '<', since)
    .where((eb) => eb('finishedAt', 'is', null).or('id', '=', anyOf(finishedIds)))
    // What another system has handed over may be the only copy, so it waits for an admin however long that takes.
    .where((eb) => eb('via', 'is', null).or('status', '=', 'pending'))
    .execute();
  return runs.map(({ id }) => id);
}

export async function importsFinishedSince(db: Queries, since: Date): Promise<string[]> {
  const runs = await db
    .selectFrom('run')
    .select('id')
    .where('kind', '=', 'import')
    .where('finishedAt', '>=', since)
    .execute();
  return runs.map(({ id }) => id);
}

/** The ids of the imports that finished before then, and whose reports still have their source paths. */
export async function importsWithPathsFrom(db: Queries, before: Date): Promise<string[]> {
  const runs = await db
    .selectFrom('run')
    .select('id')
    .where('kind', '=', 'import')
    .where('finishedAt', '<', before)
    .where('pathsPurgedAt', 'is', null)
    .execute();
  return runs.map(({ id }) => id);
}
