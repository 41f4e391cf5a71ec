// Puts scanned files into the queue, and sets it going once all are there. Call both with the run locked.
import { publish } from '@larmor/bus';
import { groupBy } from '@larmor/concurrency';
import type { ImportOptions } from '@larmor/contracts';
import type { Queries } from '@larmor/db';
import { ImportRules } from '@larmor/intake';
import { unmatchedWarnings } from '@larmor/patterns';
import { addRunWarnings, markRunAnnounced, noteMatchedFilters, type RunRow } from '@larmor/runs';
import type { BlobInfo } from '@larmor/storage';
import { sql } from 'kysely';
import { stopIfTooManyFailed } from './import-state';
import { withVerdict, type QueuedItem } from './items';
import { noteSightings, type ScannedSighting } from './people';
import { announceUnits, saveQueue } from './queue';
import { pendingUnitBatches } from './staging';
import type { UploadRow } from './tables';
import { addUnpacked, countUploads } from './uploads';

const ENDED = { status: 'skipped', code: 'cancelled', reason: 'The run had already ended.' } as const;

export interface ScannedItem extends Omit<QueuedItem, 'id' | 'modified'> {
  modifiedAt: Date;
  /** Set if it is pending. Items with one id are processed together. */
  unitId?: string;
}

export interface ScanResult {
  items: ScannedItem[];
  sightings?: ScannedSighting[];
  matchedFilters: string[];
  /** Further batches, made of the members of archives. */
  unpacked: BlobInfo[];
}

/** False, with nothing done, if the upload's scan is already recorded. */
export async function recordScan(
  tx: Queries,
  run: RunRow,
  upload: UploadRow,
  scan: ScanResult,
): Promise<boolean> {
  const { numUpdatedRows } = await tx
    .updateTable('upload')
    .set({ scannedAt: new Date(), listing: null, itemCount: scan.items.length })
    .where('id', '=', upload.id)
    .where('scannedAt', 'is', null)
    .executeTakeFirstOrThrow();
  if (!numUpdatedRows) return false;

  await enqueue(tx, run, upload.blobKey ? upload.id : undefined, scan.items);
  await noteSightings(tx, run, scan.sightings ?? []);
  await addUnpacked(tx, run.id, scan.unpacked);
  if (run.finishedAt) {
    await publish(tx, 'import.advanced', { run_id: run.id });
  } else {
    const current = await noteMatchedFilters(tx, run, scan.matchedFilters);
    if (!(await stopIfTooManyFailed(tx, current))) await announceIfScanned(tx, current);
  }
  return true;
}

/** A series may be spread over any of the uploads, so none is known to be whole until the run is sealed and all are scanned. */
export async function announceIfScanned(tx: Queries, run: RunRow): Promise<void> {
  if (run.status !== 'running' || run.announced) return;
  if ((await countUploads(tx, run.id)).unscanned > 0) return;
  if (await stopIfTooManyFailed(tx, { ...run, announced: true })) return;
  await announceUnits(tx, 'series.found', run.id, await pendingUnitBatches(tx, run.id));
  await publish(tx, 'import.advanced', { run_id: run.id });
  const { filters } = new ImportRules((run.options as ImportOptions).rules);
  await addRunWarnings(tx, run.id, unmatchedWarnings(filters, run.matchedFilters));
  await markRunAnnounced(tx, run.id);
}

async function enqueue(
  tx: Queries,
  run: RunRow,
  uploadId: string | undefined,
  scanned: ScannedItem[],
): Promise<void> {
  const { rows: ids } = await sql<{ id: number }>`
    SELECT nextval('import_item_id_seq') AS id FROM generate_series(1, ${scanned.length}) ORDER BY id`.execute(
    tx,
  );
  const entries = scanned.map(({ unitId = run.id, modifiedAt, ...rest }, index) => {
    const item = { ...rest, id: ids[index]!.id, modified: modifiedAt.getTime(), uploadId };
    return { unitId, item: run.finishedAt && item.status === 'pending' ? withVerdict(item, ENDED) : item };
  });
  const units = [...groupBy(entries, ({ unitId }) => unitId)];
  await saveQueue(tx, run, {
    raw: units.map(([unitId, ofUnit]) => ({
      unitId,
      uploadId: uploadId ?? null,
      items: ofUnit.map(({ item }) => item),
    })),
  });
}
