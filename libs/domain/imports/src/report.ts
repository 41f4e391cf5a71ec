// The outcomes of an import's files. They are written once, and changed only to take something out or to add a warning.
import { groupBy } from '@larmor/concurrency';
import { anyOf, insertRows, json, type Queries } from '@larmor/db';
import { tallyItems } from '@larmor/runs';
import type { ReportedItem } from './items';
import type { ImportReportRow, ReportedOutcome } from './tables';

/** The ids in a row differ by less than this, so that a page of the report reads few rows. */
export const REPORT_ROW_SPAN = 1024;
const ROWS_AT_ONCE = 50;

export async function writeReport(tx: Queries, runId: string, items: ReportedItem[]): Promise<void> {
  const inOrder = items.toSorted((a, b) => a.id - b.id);
  const rows = groupBy(inOrder, ({ id, status }) => `${Math.floor(id / REPORT_ROW_SPAN)} ${status}`);
  await insertRows(
    tx,
    'import_report',
    [...rows.values()].flatMap((together) => toRow(runId, together) ?? []),
  );
}

export function itemsOfReportRow({
  status,
  outcomes,
}: Pick<ImportReportRow, 'status' | 'outcomes'>): ReportedItem[] {
  return outcomes
    .flatMap(({ files, ...outcome }) =>
      files.map(([id, path, size, modified, rest]) => ({
        id,
        path,
        size,
        modified,
        status,
        ...outcome,
        ...rest,
      })),
    )
    .sort((a, b) => a.id - b.id);
}

/** Every row of these runs' reports, a few in memory at a time. */
export async function* reportRows(db: Queries, runIds: string[]): AsyncGenerator<ImportReportRow> {
  const all = db
    .selectFrom('import_report')
    .selectAll()
    .orderBy('runId')
    .orderBy('lastItem')
    .limit(ROWS_AT_ONCE);
  let left = runIds.toSorted();
  for (let last: ImportReportRow | undefined; ;) {
    const [from, page] = [last, all.where('runId', '=', anyOf(left))];
    const rows = await (
      from
        ? page.where(({ eb, refTuple, tuple }) =>
            eb(refTuple('runId', 'lastItem'), '>', tuple(from.runId, from.lastItem)),
          )
        : page
    ).execute();
    yield* rows;
    last = rows[ROWS_AT_ONCE - 1];
    if (!last) return;
    left = left.slice(left.indexOf(last.runId));
  }
}

/** `revise` gives the same item back to leave it. It may change a status only if it does so for all that have it. */
export async function reviseReports(
  tx: Queries,
  runIds: string[],
  revise: (item: ReportedItem) => ReportedItem,
): Promise<void> {
  for await (const seen of reportRows(tx, runIds)) {
    if (itemsOfReportRow(seen).every((item) => revise(item) === item)) continue;
    const { runId, lastItem } = seen;
    const before = itemsOfReportRow(
      await tx
        .selectFrom('import_report')
        .selectAll()
        .where((eb) => eb.and({ runId, lastItem }))
        .forUpdate()
        .executeTakeFirstOrThrow(),
    );
    const after = before.map(revise);
    const { status, outcomes } = toRow(runId, after) ?? seen;
    await tx
      .updateTable('import_report')
      .set({ status, outcomes: json(outcomes) })
      .where((eb) => eb.and({ runId, lastItem }))
      .execute();
    await tallyItems(tx, runId, before, after);
  }
}

/** Of items with one status, in the order of their ids. */
function toRow(runId: string, items: ReportedItem[]): ImportReportRow | undefined {
  const [first, last] = [items[0], items.at(-1)];
  if (!first || !last) return undefined;
  const outcomes = new Map<string, ReportedOutcome>();
  for (const { id, path, size, modified, ref, uids, raw, ...item } of items) {
    const { code, reason, warnings, fileId, destination, branch, subject } = item;
    const outcome = {
      code,
      reason,
      warnings: warnings?.length ? warnings : undefined,
      fileId,
      destination,
      branch,
      subject,
    };
    const key = JSON.stringify(outcome);
    if (!outcomes.has(key)) outcomes.set(key, { ...outcome, files: [] });
    outcomes.get(key)?.files.push([id, path, size, modified, { ref, uids, raw }]);
  }
  return {
    runId,
    firstItem: first.id,
    lastItem: last.id,
    status: first.status,
    count: items.length,
    outcomes: [...outcomes.values()],
  };
}
