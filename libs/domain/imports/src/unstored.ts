// What a sender pushed and its import did not store, which goes back to being a held transfer.
import type { Queries } from '@larmor/db';
import { itemsOfReportRow, reportRows, reviseReports } from './report';

export interface UnstoredItem {
  id: number;
  runId: string;
  path: string;
  reason: string | null;
  blobKey: string;
  offset: number;
  size: number;
}

/** Those whose raw bytes the import still has, in the order of its report. */
export async function unstoredItems(db: Queries, runId: string): Promise<UnstoredItem[]> {
  const uploads = await db
    .selectFrom('upload')
    .select(['id', 'blobKey'])
    .where('runId', '=', runId)
    .execute();
  const blobKeys = new Map(uploads.map(({ id, blobKey }) => [id, blobKey]));
  const unstored: UnstoredItem[] = [];
  for await (const row of reportRows(db, [runId])) {
    for (const { id, path, reason = null, size, raw } of itemsOfReportRow(row)) {
      const blobKey = raw && blobKeys.get(raw.uploadId);
      if (blobKey) unstored.push({ id, runId, path, reason, blobKey, offset: raw.offset, size });
    }
  }
  return unstored.sort((a, b) => a.id - b.id);
}

/** Lets go of their raw bytes, and warns of it. False, with nothing done, if any has already. Call with the run locked. */
export async function markItemsReturned(
  tx: Queries,
  items: UnstoredItem[],
  warning: string,
): Promise<boolean> {
  const runId = items[0]?.runId;
  if (!runId) return true;
  const ids = new Set(items.map(({ id }) => id));
  if ((await unstoredItems(tx, runId)).filter(({ id }) => ids.has(id)).length < ids.size) return false;
  await reviseReports(tx, [runId], (item) =>
    ids.has(item.id) ? { ...item, raw: undefined, warnings: [...(item.warnings ?? []), warning] } : item,
  );
  return true;
}
