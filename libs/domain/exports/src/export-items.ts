import { publish } from '@larmor/bus';
import type { ExportOutcomes } from '@larmor/contracts';
import type { Queries } from '@larmor/db';
import type { Deliverable } from '@larmor/external-storage';
import { lockRun } from '@larmor/runs';
import type { BlobStore } from '@larmor/storage';
import { hasPendingExportItems } from './export-state';
import type { ExportItemRow } from './tables';

const SMALL_BYTES = 1024 * 1024;

export function toDeliverable({ id, path, size, hash, modifiedAt }: ExportItemRow): Deliverable {
  return { id: Number(id), path, size: Number(size), sha256: hash, modified: modifiedAt.toISOString() };
}

export async function* contentOfItem(
  blobs: BlobStore,
  { blobKey, offset, size }: ExportItemRow,
): AsyncGenerator<Buffer> {
  const range = { offset: Number(offset), length: Number(size) };
  if (!blobKey) throw new Error('An export item has no content.');
  if (range.length > SMALL_BYTES) yield* await blobs.stream(blobKey, range);
  else if (range.length > 0) yield await blobs.read(blobKey, range);
}

/** Saying the same again changes nothing. */
export async function recordExportOutcomes(
  tx: Queries,
  runId: string,
  { outcomes, deleted }: ExportOutcomes,
): Promise<void> {
  const run = await lockRun(tx, runId);
  const settled = await tx.$executeRaw`
    UPDATE export_item item SET status = o.status, code = o.code, reason = o.reason
    FROM jsonb_to_recordset(${JSON.stringify(outcomes)}::jsonb) AS o(id bigint, status item_status, code text, reason text)
    WHERE item.id = o.id AND item."runId" = ${runId}::uuid AND item.status = 'pending'`;
  if (deleted.length > 0) {
    await tx.$executeRaw`
      INSERT INTO export_item ("runId", extra, "modifiedAt", status, code, reason, path, size)
      SELECT ${runId}::uuid, true, now(), 'done', 'deleted', 'It is no part of the export.', path, size
      FROM jsonb_to_recordset(${JSON.stringify(deleted)}::jsonb) AS gone(path text, size bigint)
      WHERE path NOT IN (SELECT path FROM export_item WHERE "runId" = ${runId}::uuid AND extra)`;
  }
  if (settled > 0 && !(await hasPendingExportItems(tx, run.id)))
    await publish(tx, 'export.advanced', { run_id: runId });
}
