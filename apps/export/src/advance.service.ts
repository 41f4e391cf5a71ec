import { SiteSecret } from '@larmor/config';
import { LIMITS, type ExportOptions } from '@larmor/contracts';
import { Database } from '@larmor/db';
import {
  abandonExport,
  completeExportIfSettled,
  forgetPreparations,
  hasExportItems,
  hasUnpreparedFiles,
  plannedPaths,
  recordExportOutcomes,
} from '@larmor/exports';
import {
  DeletionRefused,
  findExtras,
  requireDeletableContent,
  type ExternalStorage,
} from '@larmor/external-storage';
import { getRun, lockRun, type RunRow } from '@larmor/runs';
import { BlobStore } from '@larmor/storage';
import { isLastingFault, openPlace, storagePlaceOf } from '@larmor/storages';
import { Injectable } from '@nestjs/common';
import { PlanService } from './plan/plan.service';
import { workPrefix } from './units';

/** A write that has not moved for this long was interrupted. A younger one may be another export's. */
const STALLED_MS = 5 * 60_000;

/** Takes an export's next step, once all the work of the last one is done. */
@Injectable()
export class AdvanceService {
  constructor(
    private readonly db: Database,
    private readonly blobs: BlobStore,
    private readonly secret: SiteSecret,
    private readonly planner: PlanService,
  ) {}

  async advance(runId: string): Promise<void> {
    const run = await getRun(this.db, runId);
    if (run.finishedAt) return this.clearWork(runId);
    const place = await storagePlaceOf(this.db, run);
    try {
      const storage = place && (await openPlace(place, this.secret));
      await (run.status === 'pending'
        ? this.planIfPrepared(run, storage)
        : this.finishIfDelivered(run, storage));
    } catch (error) {
      if (!(error instanceof DeletionRefused) && !isLastingFault(error)) throw error;
      await this.db.inTransaction(async (tx) =>
        abandonExport(tx, await lockRun(tx, runId), 'refused', error.message),
      );
    }
  }

  private async planIfPrepared(run: RunRow, storage?: ExternalStorage): Promise<void> {
    if (!run.announced || (await hasUnpreparedFiles(this.db, run.id))) return;
    if (storage && (run.options as ExportOptions).delete_extra) await requireDeletableContent(storage);
    await this.planner.plan(run.id);
  }

  private async finishIfDelivered(run: RunRow, storage?: ExternalStorage): Promise<void> {
    if (await hasExportItems(this.db, run.id, 'pending')) return;
    const { delete_extra } = run.options as ExportOptions;
    if (storage && !run.dryRun)
      await storage.deleteUnfinished(new Date(Date.now() - (delete_extra ? 0 : STALLED_MS)));
    if (storage && delete_extra) await this.deleteExtras(run, storage);
    await this.clearWork(run.id);
    await this.db.inTransaction(async (tx) => completeExportIfSettled(tx, await lockRun(tx, run.id)));
  }

  private async deleteExtras(
    { id: runId, options, dryRun }: RunRow,
    storage: ExternalStorage,
  ): Promise<void> {
    if (await hasExportItems(this.db, runId, 'failed'))
      throw new DeletionRefused('some files could not be exported');
    const planned = await plannedPaths(this.db, runId);
    const extras = await findExtras(storage, planned, (options as ExportOptions).max_deletions);
    while (extras.length > 0) {
      const deleted = extras.splice(0, LIMITS.pageSize);
      // Recorded first, so that no deletion can go unreported.
      await this.db.inTransaction((tx) => recordExportOutcomes(tx, runId, { outcomes: [], deleted }));
      if (!dryRun) for (const { path } of deleted) await storage.delete(path);
    }
  }

  private async clearWork(runId: string): Promise<void> {
    await this.blobs.deletePrefix(workPrefix(runId));
    await forgetPreparations(this.db, runId);
  }
}
