import { findUsers } from '@larmor/accounts';
import { groupBy } from '@larmor/concurrency';
import { SiteConfig } from '@larmor/config';
import type { ImportOptions } from '@larmor/contracts';
import { Database } from '@larmor/db';
import { rawPartsOf, recordStaged, type RawPart } from '@larmor/imports';
import { findProfile } from '@larmor/profiles';
import { getRun } from '@larmor/runs';
import { BlobStore } from '@larmor/storage';
import { storagePlaceOf } from '@larmor/storages';
import { recordFiles } from '@larmor/telemetry';
import { ThreadPool } from '@larmor/threads';
import { Injectable, type OnModuleDestroy } from '@nestjs/common';
import type { RawItem, StageResult, StageTask } from './stage-task';

@Injectable()
export class StageService implements OnModuleDestroy {
  private readonly pool: ThreadPool<StageTask, StageResult>;

  constructor(
    private readonly db: Database,
    private readonly blobs: BlobStore,
    config: SiteConfig,
  ) {
    this.pool = new ThreadPool('stage', config);
  }

  async stageUnits(runId: string, unitIds: string[]): Promise<void> {
    // Read before the run, so that items which were just accepted meet the profile that they were accepted under.
    const parts = await rawPartsOf(this.db, unitIds);
    const run = await getRun(this.db, runId);
    if (run.status !== 'running' || parts.length === 0) return;
    const profile = run.deidProfileId ? await findProfile(this.db, run.deidProfileId) : null;
    if (profile === undefined) throw new Error("The import's profile is gone.");
    const units = [...groupBy(parts, ({ unitId }) => unitId).values()].map(pendingItemsOf);
    const options = run.options as ImportOptions;
    const [voucher] = options.vouch ? await findUsers(this.db, [run.ownerId]) : [];
    const result = await this.pool.run({
      options,
      profile,
      vouchedBy: voucher?.name,
      place: await storagePlaceOf(this.db, run),
      units,
    });

    if (await this.db.inTransaction((tx) => recordStaged(tx, run, parts, result)))
      return recordFiles('staged', units.flat());
    for (const { blob } of result.files) await this.blobs.delete(blob.key);
    await this.stageUnits(runId, unitIds);
  }

  onModuleDestroy(): Promise<void> {
    return this.pool.destroy();
  }
}

function pendingItemsOf(parts: RawPart[]): RawItem[] {
  return parts.flatMap(({ blobKey, items }) =>
    items.flatMap(
      ({ id, path, size, modified, offset, status, accepted = [], source = null, details = {} }) =>
        status === 'pending'
          ? { id, path, size, modified: new Date(modified), blobKey, offset, accepted, source, details }
          : [],
    ),
  );
}
