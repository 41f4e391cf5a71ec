import { badRequest, type Difference, type Page, type PageQuery } from '@larmor/contracts';
import { anyOf, BY_ID, mapPage, readCursor, toPage, type Queries, type Tables } from '@larmor/db';
import { sql, type SelectQueryBuilder } from 'kysely';
import { isDeepStrictEqual } from 'node:util';
import type { SnapshotRow } from '../tables';
import { isValidAt, selectRevisions, type NodeAtTick } from './revision-lookups';

type Data = Record<string, unknown>;

/** Every change moves these, so they say nothing of what changed. */
const BOOKKEEPING = ['revision', 'modified'];

/** In order of id. */
export async function diffSnapshots(
  db: Queries,
  from: SnapshotRow,
  to: SnapshotRow,
  query: PageQuery,
): Promise<Page<Difference>> {
  if (from.projectId !== to.projectId) throw badRequest('The two snapshots are of different projects.');
  const [after] = query.cursor ? readCursor(BY_ID.key, query.cursor) : [];
  const limit = query.limit + 1;
  const onlyIn = (one: SnapshotRow, other: SnapshotRow): SelectQueryBuilder<Tables, 'revision', NodeAtTick> =>
    selectRevisions(db, one.tick)
      .where('scopeId', '=', one.projectId)
      // As a range of ticks, which an index can answer.
      .where((eb) =>
        other.tick < one.tick ? eb('validFrom', '>', other.tick) : eb('validTo', '<=', other.tick),
      )
      .$if(after !== undefined, (select) => select.where('nodeId', '>', after as string))
      .orderBy('nodeId')
      .limit(limit);
  const rows = await db
    .selectFrom(onlyIn(from, to).as('a'))
    .fullJoin(onlyIn(to, from).as('b'), 'a.nodeId', 'b.nodeId')
    .select(({ fn, ref }) => [
      fn.coalesce('a.nodeId', 'b.nodeId').$notNull().as('id'),
      fn.coalesce('a.kind', 'b.kind').$notNull().as('type'),
      ref('a.data').$castTo<Data | null>().as('old'),
      ref('b.data').$castTo<Data | null>().as('new'),
    ])
    .orderBy('id')
    .limit(limit)
    .execute();

  const [oldPaths, newPaths] = await Promise.all(
    [from, to].map(({ tick }) =>
      pathsAt(
        db,
        tick,
        rows.map(({ id }) => id),
      ),
    ),
  );
  return mapPage(
    toPage(rows, query, ({ id }) => [id]),
    ({ id, type, old, new: now }) => ({
      change: old ? (now ? 'changed' : 'removed') : 'added',
      type,
      id,
      path: (now ? newPaths : oldPaths)?.get(id) ?? '',
      fields:
        old && now
          ? Object.keys(now)
              .filter((key) => !BOOKKEEPING.includes(key) && !isDeepStrictEqual(old[key], now[key]))
              .sort()
          : [],
    }),
  );
}

async function pathsAt(db: Queries, tick: number, ids: string[]): Promise<Map<string, string>> {
  const rows = await db
    .withRecursive('climb(id, next, kind, path)', (climbing) =>
      climbing
        .selectFrom('revision')
        .select(['nodeId as id', 'parentId as next', 'kind', 'name as path'])
        .where('nodeId', '=', anyOf(ids))
        .where(isValidAt(tick))
        .unionAll(
          climbing
            .selectFrom('climb')
            .innerJoin('revision', 'nodeId', 'next')
            .select(['id', 'parentId as next', 'revision.kind', sql<string>`name || '/' || path`.as('path')])
            .where('climb.kind', '<>', 'project')
            .where(isValidAt(tick)),
        ),
    )
    .selectFrom('climb')
    .distinctOn('id')
    .select(['id', 'path'])
    .orderBy('id')
    .orderBy(sql`length(path)`, 'desc')
    .execute();
  return new Map(rows.map(({ id, path }) => [id, path]));
}
