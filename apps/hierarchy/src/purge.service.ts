import { publish } from '@larmor/bus';
import { SiteSecret } from '@larmor/config';
import { purgeVersions, requestTask } from '@larmor/datasets';
import { Database, type Queries } from '@larmor/db';
import { abandonExport, scrubFilesFromExports } from '@larmor/exports';
import { eraseDeleted, eraseSubjects, findContainers, type ContainerRow } from '@larmor/hierarchy';
import {
  forgetPeople,
  hasUnscannedUploads,
  importsWithHeldItems,
  releaseSpentBytes,
  scrubFilesFromImports,
  scrubSubjectsFromImports,
  withdrawFromImport,
} from '@larmor/imports';
import { findPacsTraces, withdrawFromPacs, type PacsTraces } from '@larmor/pacs';
import { purgeScans } from '@larmor/profiles';
import {
  completePurge,
  getRun,
  lockRun,
  purgeOutcome,
  unfinishedRuns,
  type PurgeOptions,
  type PurgeResult,
  type RunRow,
} from '@larmor/runs';
import { BlobStore } from '@larmor/storage';
import { planWithdrawal, recordWithdrawal, type WithdrawalPlan } from '@larmor/withdrawals';
import { Injectable } from '@nestjs/common';
import { setTimeout as sleep } from 'node:timers/promises';

interface Target {
  projectIds: string[];
  subjects?: ContainerRow[];
  traces?: PacsTraces;
  withdrawal?: WithdrawalPlan;
}

const SCAN_WAIT = { tries: 50, ms: 200 };

class DryRunEnded extends Error {
  constructor(readonly result: PurgeResult) {
    super('A dry run is rolled back.');
  }
}

/** Carries out a purge in one transaction, which also ends its run. So it is done wholly and once, or not at all. */
@Injectable()
export class PurgeService {
  constructor(
    private readonly db: Database,
    private readonly blobs: BlobStore,
    private readonly secret: SiteSecret,
  ) {}

  async purge(runId: string): Promise<void> {
    const run = await getRun(this.db, runId);
    if (!run.finishedAt) await this.complete(run);
    const { projectIds, subjectIds } = run.options as PurgeOptions;
    if (run.dryRun || !subjectIds) return;
    const copies = (await purgeOutcome(this.db, runId)).result?.withdrawal?.copies ?? [];
    const alsoIn = copies.flatMap(({ project_id, outcome }) => (outcome === 'erased' ? project_id : []));
    await releaseSpentBytes(this.db, this.blobs, [...projectIds, ...alsoIn]);
  }

  private async complete(run: RunRow): Promise<void> {
    const target = await this.targetOf(run);
    if (target.subjects && !run.dryRun) await this.waitForScans(target.projectIds);
    const rehearsed = run.dryRun ? await this.rehearse(run, target) : undefined;
    await this.db.inTransaction(async (tx) => {
      if ((await lockRun(tx, run.id)).finishedAt) return;
      await completePurge(tx, run.id, rehearsed ?? (await this.carryOut(tx, run, target)));
    });
  }

  /** Nobody knows whose files an upload has until it is scanned, and after a restart some are still waiting for that. */
  private async waitForScans(projectIds: string[]): Promise<void> {
    const runIds = (await unfinishedRuns(this.db, projectIds)).map(({ id }) => id);
    for (let left = SCAN_WAIT.tries; left > 0 && (await hasUnscannedUploads(this.db, runIds)); left--)
      await sleep(SCAN_WAIT.ms);
  }

  private async targetOf({ options }: RunRow): Promise<Target> {
    const { projectIds, subjectIds, withdrawal: wanted } = options as PurgeOptions;
    if (!subjectIds) return { projectIds };
    const asked = await findContainers(this.db, subjectIds);
    const withdrawal =
      wanted && asked.length > 0 ? await planWithdrawal(this.db, this.secret, asked, wanted) : undefined;
    const subjects = withdrawal?.subjects ?? asked;
    return {
      projectIds: [...new Set([...projectIds, ...subjects.flatMap(({ projectId }) => projectId ?? [])])],
      subjects,
      traces: await findPacsTraces(this.db, this.blobs, this.secret, subjects),
      withdrawal,
    };
  }

  /** The very same work, undone, so that a dry run cannot differ from the purge. */
  private rehearse(run: RunRow, target: Target): Promise<PurgeResult> {
    return this.db
      .inTransaction(async (tx) =>
        Promise.reject(new DryRunEnded(await this.eraseAndWithdraw(tx, run, target))),
      )
      .catch((error) => (error instanceof DryRunEnded ? error.result : Promise.reject(error)));
  }

  private async eraseAndWithdraw(tx: Queries, run: RunRow, target: Target): Promise<PurgeResult> {
    const result = await erase(tx, target);
    if (!target.withdrawal) return result;
    const withdrawal = await recordWithdrawal(tx, this.secret, target.withdrawal, run);
    return { ...result, withdrawal: { ...withdrawal, id: run.dryRun ? null : withdrawal.id } };
  }

  private async carryOut(tx: Queries, run: RunRow, target: Target): Promise<PurgeResult> {
    const { ownerId } = run;
    const result = await this.eraseAndWithdraw(tx, run, target);
    for (const projectId of new Set(result.datasets.map(({ project_id }) => project_id)))
      await requestTask(tx, this.secret, { kind: 'delete' }, { projectId, ownerId });
    await publish(tx, 'maintenance.due', {});
    return result;
  }
}

/** In the order that locks are taken in: transfers and pulls, then runs, then projects. Jobs go with their containers. */
async function erase(tx: Queries, { projectIds, subjects, traces }: Target): Promise<PurgeResult> {
  const heldTransfers = traces ? await withdrawFromPacs(tx, traces) : [];
  // There are none left if another purge came first, and then there is no cause to stop any export.
  if (subjects?.length) await withdrawFromRuns(tx, projectIds, subjects);
  const datasets = await purgeVersions(
    tx,
    projectIds,
    subjects?.map(({ id }) => id),
  );
  const {
    fileIds,
    subjects: erasedSubjects,
    ...erased
  } = await (subjects
    ? eraseSubjects(tx, projectIds, subjects)
    : eraseDeleted(tx, projectIds, await unfinishedRuns(tx, projectIds)));
  await forgetPeople(tx, erasedSubjects);
  const exports = await scrubFilesFromExports(tx, projectIds, fileIds);
  await scrubFilesFromImports(tx, projectIds, fileIds);
  await purgeScans(tx, projectIds);
  return {
    ...erased,
    files: fileIds.length,
    exports,
    datasets,
    pull_requests: traces?.requests.length ?? 0,
    held_transfers: heldTransfers,
  };
}

/** Stops exports that may still write the subjects out, and drops what imports hold of them. */
async function withdrawFromRuns(tx: Queries, projectIds: string[], subjects: ContainerRow[]): Promise<void> {
  const unfinished = (await unfinishedRuns(tx, projectIds)).map(({ id }) => id);
  for (const id of [...new Set([...unfinished, ...(await importsWithHeldItems(tx, projectIds))])].sort()) {
    const run = await lockRun(tx, id);
    await (run.kind === 'export' ? abandonExport(tx, run, 'purged') : withdrawFromImport(tx, id, subjects));
  }
  await scrubSubjectsFromImports(tx, projectIds, subjects);
}
