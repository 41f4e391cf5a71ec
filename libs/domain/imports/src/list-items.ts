// An import's items in the order of their ids, whether they are still in its queue or already in its report.
import type { ItemStatus } from '@larmor/contracts';
import type { Queries } from '@larmor/db';
import type { RunRow } from '@larmor/runs';
import { sql, type RawBuilder } from 'kysely';
import { toReported, type QueuedItem, type ReportedItem } from './items';
import { itemsOfReportRow, REPORT_ROW_SPAN } from './report';
import type { ReportedOutcome } from './tables';

const BEYOND_ALL = Number.MAX_SAFE_INTEGER - REPORT_ROW_SPAN;

export interface ItemRange {
  after?: number;
  limit: number;
  status?: ItemStatus;
}

type Span = { firstItem: number; lastItem: number; count: number };
type Content = { status: null; content: QueuedItem[] } | { status: ItemStatus; content: ReportedOutcome[] };

export async function listImportItems(
  db: Queries,
  run: RunRow,
  { after = 0, limit, status }: ItemRange,
): Promise<ReportedItem[]> {
  let items: ReportedItem[] = [];
  // Items may change their status between the two statements, and then the window holds too few.
  for (let from = after; items.length < limit && from < BEYOND_ALL;) {
    const upTo = await endOfWindow(db, run.id, { after: from, limit: limit - items.length, status });
    const { rows } = await sql<Content>`
      SELECT status, content FROM (${rowsBeyond(run.id, from, status, upTo + REPORT_ROW_SPAN)}) part WHERE "firstItem" <= ${upTo}`.execute(
      db,
    );
    const inWindow = rows
      .flatMap((row) =>
        row.status
          ? itemsOfReportRow({ ...row, outcomes: row.content })
          : row.content.map((item) => toReported(item, run)),
      )
      .filter((item) => item.id > from && item.id <= upTo && (!status || item.status === status));
    items = items.concat(inWindow.sort((a, b) => a.id - b.id));
    from = upTo;
  }
  return items.slice(0, limit);
}

/** An id up to which there are enough items, found without reading any. */
async function endOfWindow(
  db: Queries,
  runId: string,
  { after, limit, status }: ItemRange & { after: number },
): Promise<number> {
  const { rows } = await sql<Span>`
    SELECT "firstItem", "lastItem", count FROM (${rowsBeyond(runId, after, status, BEYOND_ALL)}) part
    ORDER BY "lastItem" LIMIT ${limit}`.execute(db);
  let found = 0;
  const enough = rows.find(({ firstItem, count }) => (found += firstItem > after ? count : 1) >= limit);
  return enough?.lastItem ?? BEYOND_ALL;
}

/** All three tables in one statement, so that an item passing from one to another is seen exactly once. */
function rowsBeyond(
  runId: string,
  after: number,
  status: ItemStatus | undefined,
  reportUpTo: number,
): RawBuilder<unknown> {
  const isBeyond = sql`"runId" = ${runId} AND "lastItem" > ${after}`;
  const queued = !status
    ? sql`pending + held`
    : status === 'pending' || status === 'held'
      ? sql.ref(status)
      : sql`0`;
  const queue = sql`SELECT "firstItem", "lastItem", ${queued} AS count, NULL::item_status AS status, items AS content`;
  return sql`
    (${queue} FROM import_unit WHERE ${isBeyond} AND ${queued} > 0)
    UNION ALL (${queue} FROM staged_file WHERE ${isBeyond} AND ${queued} > 0)
    UNION ALL (SELECT "firstItem", "lastItem", count, status, outcomes FROM import_report
      WHERE ${isBeyond} AND "lastItem" <= ${reportUpTo} AND ${status ? sql`status = ${status}` : sql`true`})`;
}
