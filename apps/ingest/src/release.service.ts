import type { ImportOptions } from '@larmor/contracts';
import { Database } from '@larmor/db';
import {
  compactQueue,
  completeImportIfSettled,
  countUploads,
  hasPendingImportItems,
  isolateHeldItems,
  releaseSightings,
  releaseStagedFiles,
  releaseUploads,
  stopIfTooManyFailed,
} from '@larmor/imports';
import { returnUnstored } from '@larmor/pacs';
import { countOutcomes, getRun, lockRun, touchRun } from '@larmor/runs';
import { BlobStore, incomingPrefix } from '@larmor/storage';
import { Injectable } from '@nestjs/common';

const ITEMS_WORTH_COMPACTING = 1000;

/** Deletes the bytes that an import no longer needs, and completes it once every item has its outcome. */
@Injectable()
export class ReleaseService {
  constructor(
    private readonly db: Database,
    private readonly blobs: BlobStore,
  ) {}

  async releaseAndComplete(runId: string): Promise<void> {
    const { db, blobs } = this;
    const run = await getRun(db, runId);
    if (
      (run.options as ImportOptions).fail_fast &&
      (await db.inTransaction(async (tx) => stopIfTooManyFailed(tx, await lockRun(tx, runId))))
    )
      return;
    // Asked first, so that a run is never seen to be complete while its raw bytes are still there.
    const settled = run.announced && !(await hasPendingImportItems(db, runId));
    if (settled) await isolateHeldItems(db, blobs, runId);
    if (run.via === 'dimse' && (settled || run.finishedAt)) await returnUnstored(db, blobs, run);
    await releaseUploads(db, blobs, run);
    await releaseStagedFiles(db, blobs, runId);
    if (!settled && !run.finishedAt) return void (await touchRun(db, runId));

    await releaseSightings(db, runId);
    if ((await countUploads(db, runId)).stored === 0) await blobs.deletePrefix(incomingPrefix(runId));
    if (!(await db.inTransaction(async (tx) => completeImportIfSettled(tx, await lockRun(tx, runId)))))
      return;
    const items = (await countOutcomes(db, [runId])).reduce((sum, { count }) => sum + count, 0);
    if (items >= ITEMS_WORTH_COMPACTING) await compactQueue(db);
  }
}
