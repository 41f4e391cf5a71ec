// An export's items: one for each file that it writes, leaves out or deletes. They are its queue and its report.
import { publish } from '@larmor/bus';
import {
  LIMITS,
  type ExportOutcomes,
  type ItemQuery,
  type ItemStatus,
  type Page,
  type PageQuery,
} from '@larmor/contracts';
import {
  anyOf,
  BY_SERIAL,
  insertRows,
  NOW,
  pageOf,
  rowsOf,
  type NewRow,
  type Queries,
  type Tables,
} from '@larmor/db';
import { lockRun } from '@larmor/runs';
import { sql, type SelectQueryBuilder } from 'kysely';
import type { ExportItemRow } from './tables';

const PATHS_AT_ONCE = 10_000;

export function addExportItems(tx: Queries, items: NewRow<'export_item'>[]): Promise<void> {
  return insertRows(tx, 'export_item', items);
}

/** Saying the same again changes nothing. */
export async function recordExportOutcomes(
  tx: Queries,
  runId: string,
  { outcomes, deleted }: ExportOutcomes,
): Promise<void> {
  await lockRun(tx, runId);
  const { numUpdatedRows: settled } = await tx
    .updateTable('export_item as item')
    .from(rowsOf('export_item', outcomes, 'outcome'))
    .set(({ ref }) => ({
      status: ref('outcome.status'),
      code: ref('outcome.code'),
      reason: ref('outcome.reason'),
    }))
    .whereRef('item.id', '=', 'outcome.id')
    .where('item.runId', '=', runId)
    .where('item.status', '=', 'pending')
    .executeTakeFirstOrThrow();
  if (deleted.length > 0) await recordDeletions(tx, runId, deleted);
  if (settled > 0 && !(await hasExportItems(tx, runId, 'pending')))
    await publish(tx, 'export.advanced', { run_id: runId });
}

async function recordDeletions(
  tx: Queries,
  runId: string,
  deleted: ExportOutcomes['deleted'],
): Promise<void> {
  const recorded = tx
    .selectFrom('export_item')
    .select('path')
    .where('runId', '=', runId)
    .where('extra', '=', true);
  await tx
    .insertInto('export_item')
    .columns(['runId', 'extra', 'modifiedAt', 'status', 'code', 'reason', 'path', 'size'])
    .expression(
      tx
        .selectFrom(rowsOf('export_item', deleted, 'gone'))
        .select([
          sql.val(runId).as('runId'),
          sql.lit(true).as('extra'),
          NOW.as('modifiedAt'),
          sql.lit('done').as('status'),
          sql.lit('deleted').as('code'),
          sql.lit('It is no part of the export.').as('reason'),
          'path',
          'size',
        ])
        .where('path', 'not in', recorded),
    )
    .execute();
}

export async function hasExportItems(db: Queries, runId: string, status: ItemStatus): Promise<boolean> {
  const items = db
    .selectFrom('export_item')
    .select('id')
    .where('runId', '=', runId)
    .where('status', '=', status);
  return (await items.limit(1).executeTakeFirst()) !== undefined;
}

export function listExportItems(db: Queries, runId: string, query: ItemQuery): Promise<Page<ExportItemRow>> {
  const items = itemsOf(db, runId);
  return pageOf(query.status ? items.where('status', '=', query.status) : items, BY_SERIAL, query);
}

/** Only those with a checksum, which what was written can be held against. */
export function listHashedItems(db: Queries, runId: string, query: PageQuery): Promise<Page<ExportItemRow>> {
  return pageOf(itemsOf(db, runId).where('hash', 'is not', null), BY_SERIAL, query);
}

/** Those of them that have content, in order. */
export function findItemsWithContent(db: Queries, runId: string, ids: number[]): Promise<ExportItemRow[]> {
  return itemsOf(db, runId)
    .where('id', '=', anyOf(ids))
    .where('blobKey', 'is not', null)
    .orderBy('id')
    .execute();
}

/** The first of a unit's items that have no outcome yet. */
export function pendingItemsOfUnit(
  db: Queries,
  runId: string,
  unitId: string,
  limit: number,
): Promise<ExportItemRow[]> {
  return itemsOf(db, runId)
    .where('unitId', '=', unitId)
    .where('status', '=', 'pending')
    .orderBy('id')
    .limit(limit)
    .execute();
}

/** All that have no outcome yet, in order. */
export async function* pendingItems(db: Queries, runId: string): AsyncGenerator<ExportItemRow> {
  const pending = itemsOf(db, runId).where('status', '=', 'pending').orderBy('id').limit(LIMITS.pageSize);
  for (let after: number | undefined = 0; after !== undefined;) {
    const items: ExportItemRow[] = await pending.where('id', '>', after).execute();
    yield* items;
    after = items.at(-1)?.id;
  }
}

/** Every path that the export meant to write, whether or not it had to. */
export async function plannedPaths(db: Queries, runId: string): Promise<Set<string>> {
  const planned = db
    .selectFrom('export_item')
    .select(['id', 'path'])
    .where('runId', '=', runId)
    .where('unitId', 'is not', null)
    .orderBy('id')
    .limit(PATHS_AT_ONCE);
  const paths = new Set<string>();
  for (let after: number | undefined = 0; after !== undefined;) {
    const items: { id: number; path: string }[] = await planned.where('id', '>', after).execute();
    for (const { path } of items) paths.add(path);
    after = items.at(-1)?.id;
  }
  return paths;
}

/** How many files it has deleted at its destination, or would have. */
export async function countDeletions(db: Queries, runId: string): Promise<number> {
  const { count } = await db
    .selectFrom('export_item')
    .select(({ fn }) => fn.countAll<number>().as('count'))
    .where('runId', '=', runId)
    .where('extra', '=', true)
    .executeTakeFirstOrThrow();
  return count;
}

function itemsOf(db: Queries, runId: string): SelectQueryBuilder<Tables, 'export_item', ExportItemRow> {
  return db.selectFrom('export_item').selectAll().where('runId', '=', runId);
}
