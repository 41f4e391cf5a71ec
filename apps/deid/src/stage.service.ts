import { findUsers } from '@larmor/accounts';
import { groupBy } from '@larmor/concurrency';
import { SiteConfig, SiteSecret } from '@larmor/config';
import type { ImportOptions } from '@larmor/contracts';
import { Database } from '@larmor/db';
import { findContainer } from '@larmor/hierarchy';
import { lockRawParts, rawPartsOf, recordStaged, type RawPart } from '@larmor/imports';
import type { Answers } from '@larmor/intake';
import { findProfile } from '@larmor/profiles';
import { getRun } from '@larmor/runs';
import { BlobStore } from '@larmor/storage';
import { storagePlaceOf } from '@larmor/storages';
import { recordFiles } from '@larmor/telemetry';
import { ThreadPool } from '@larmor/threads';
import { withdrawalsOver } from '@larmor/withdrawals';
import { Injectable, type OnModuleDestroy } from '@nestjs/common';
import { checkPeople } from './check-people';
import type { RawItem, StageResult, StageTask } from './stage-task';

@Injectable()
export class StageService implements OnModuleDestroy {
  private readonly pool: ThreadPool<StageTask, StageResult>;

  constructor(
    private readonly db: Database,
    private readonly blobs: BlobStore,
    private readonly secret: SiteSecret,
    config: SiteConfig,
  ) {
    this.pool = new ThreadPool('stage', config);
  }

  async stageUnits(runId: string, unitIds: string[], answers: Answers = {}): Promise<void> {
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
      runId,
      projectId: run.projectId,
      withdrawals: await withdrawalsOver(this.db, (await findContainer(this.db, run.projectId))!),
      answers,
      options,
      profile,
      vouchedBy: voucher?.name,
      place: await storagePlaceOf(this.db, run),
      units,
    });

    const again = await this.db.inTransaction(async (tx): Promise<Answers | void> => {
      if (!(await lockRawParts(tx, run, parts))) return answers;
      const checked = await checkPeople(tx, run, this.secret, result, answers);
      return 'answers' in checked ? checked.answers : recordStaged(tx, run, parts, { ...result, ...checked });
    });
    if (!again) return recordFiles('staged', units.flat());
    for (const { blob } of result.files) await this.blobs.delete(blob.key);
    await this.stageUnits(runId, unitIds, again);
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
