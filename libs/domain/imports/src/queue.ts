// The files of an import that have no outcome yet, by the series. All changes to them go through `saveQueue`, which
// keeps the run's counts and its report in step.
import { publish } from '@larmor/bus';
import { anyOf, insertRows, newId, type Queries } from '@larmor/db';
import { tallyItems, type RunRow } from '@larmor/runs';
import { isOpen, toReported, type QueuedItem } from './items';
import { writeReport } from './report';
import type { ImportUnitRow, StagedFileRow } from './tables';

type Summary = Pick<ImportUnitRow, 'pending' | 'held' | 'firstItem' | 'lastItem'>;

export type RawUnit = Pick<ImportUnitRow, 'unitId' | 'uploadId' | 'items'>;
export type StagedFile = Omit<StagedFileRow, keyof Summary>;

export interface QueueChange {
  /** Rows as they were read, under a lock that keeps them so. */
  removed?: { raw?: ImportUnitRow[]; staged?: StagedFileRow[] };
  /** What takes their place. Items that now have their outcome go to the report. */
  raw?: RawUnit[];
  staged?: StagedFile[];
  /** Items that need no row any more, or never did. */
  settled?: QueuedItem[];
}

export const QUEUE_TABLES = ['import_unit', 'staged_file'] as const;
const ROWS_AT_ONCE = 200;

export async function saveQueue(tx: Queries, run: RunRow, change: QueueChange): Promise<void> {
  const {
    removed: { raw: oldRaw = [], staged: oldStaged = [] } = {},
    raw = [],
    staged = [],
    settled = [],
  } = change;
  for (const [table, rows] of [
    ['import_unit', oldRaw],
    ['staged_file', oldStaged],
  ] as const)
    if (rows.length > 0)
      await tx
        .deleteFrom(table)
        .where('id', '=', anyOf(rows.map(({ id }) => id)))
        .execute();

  const openPart = (row: { items: QueuedItem[] }): Summary & { items: QueuedItem[] } =>
    summarised(row.items.filter((item) => isOpen(item, run)));
  const units = raw.flatMap(({ unitId, uploadId, ...row }) => {
    const part = openPart(row);
    const bytes = part.items.reduce((sum, { size }) => sum + size, 0);
    return part.items.length > 0 ? { id: newId(), runId: run.id, unitId, uploadId, bytes, ...part } : [];
  });
  await insertRows(tx, 'import_unit', units);
  await insertRows(
    tx,
    'staged_file',
    staged.map((file) => ({ ...file, ...openPart(file) })),
  );

  const after = [...settled, ...[...raw, ...staged].flatMap(({ items }) => items)];
  await writeReport(
    tx,
    run.id,
    after.flatMap((item) => (isOpen(item, run) ? [] : toReported(item, run))),
  );
  await tallyItems(
    tx,
    run.id,
    [...oldRaw, ...oldStaged].flatMap(({ items }) => items),
    after,
  );
}

/** Passes every item of the run's queue through `revise`, which gives the same item back to leave it. Call with the run locked. */
export async function reviseQueue(
  tx: Queries,
  run: RunRow,
  revise: (item: QueuedItem, row: ImportUnitRow | StagedFileRow) => QueuedItem,
): Promise<void> {
  const revised = <Row extends ImportUnitRow | StagedFileRow>(
    rows: Row[],
  ): { before: Row[]; after: Row[] } => {
    const pairs = rows
      .map((row) => ({ row, items: row.items.map((item) => revise(item, row)) }))
      .filter(({ row, items }) => items.some((item, index) => item !== row.items[index]));
    return { before: pairs.map(({ row }) => row), after: pairs.map(({ row, items }) => ({ ...row, items })) };
  };
  for (const ids of await idsInPages(tx, 'import_unit', run.id)) {
    const { before, after } = revised(
      await tx.selectFrom('import_unit').selectAll().where('id', '=', anyOf(ids)).execute(),
    );
    await saveQueue(tx, run, { removed: { raw: before }, raw: after });
  }
  for (const ids of await idsInPages(tx, 'staged_file', run.id)) {
    const { before, after } = revised(
      await tx.selectFrom('staged_file').selectAll().where('id', '=', anyOf(ids)).execute(),
    );
    await saveQueue(tx, run, { removed: { staged: before }, staged: after });
  }
}

/** One statement, so that a series passing from one table to the other is seen in one of them. */
export async function hasPendingImportItems(db: Queries, runId: string): Promise<boolean> {
  const pending = db
    .selectFrom('import_unit')
    .select('id')
    .where('runId', '=', runId)
    .where('pending', '>', 0)
    .unionAll(db.selectFrom('staged_file').select('id').where('runId', '=', runId).where('pending', '>', 0));
  return (await pending.limit(1).executeTakeFirst()) !== undefined;
}

/** One event for each batch of units. */
export async function announceUnits(
  tx: Queries,
  type: 'series.found' | 'file.staged',
  runId: string,
  batches: string[][],
): Promise<void> {
  const events = batches.flatMap(([unit_id, ...more]) =>
    unit_id ? { run_id: runId, unit_id, ...(more.length > 0 && { more_unit_ids: more }) } : [],
  );
  await publish(tx, type, events);
}

function summarised(items: QueuedItem[]): Summary & { items: QueuedItem[] } {
  const ids = items.map(({ id }) => id).sort((a, b) => a - b);
  const held = items.filter(({ status }) => status === 'held').length;
  return { items, pending: items.length - held, held, firstItem: ids[0] ?? 0, lastItem: ids.at(-1) ?? 0 };
}

async function idsInPages(
  tx: Queries,
  table: (typeof QUEUE_TABLES)[number],
  runId: string,
): Promise<string[][]> {
  const rows = await tx
    .selectFrom(table)
    .select('id')
    .where('runId', '=', runId)
    .where('lastItem', '>', 0)
    .orderBy('lastItem')
    .execute();
  const pages: string[][] = [];
  while (rows.length > 0) pages.push(rows.splice(0, ROWS_AT_ONCE).map(({ id }) => id));
  return pages;
}
