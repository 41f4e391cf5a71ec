import { publish } from '@larmor/bus';
import { SiteSecret } from '@larmor/config';
import { purgeVersions, requestTask } from '@larmor/datasets';
import { Database, type Queries } from '@larmor/db';
import { abandonExport, scrubFilesFromExports } from '@larmor/exports';
import { eraseDeleted, eraseSubjects, findContainers, type ContainerRow } from '@larmor/hierarchy';
import {
  forgetPeople,
  importsWithHeldItems,
  scrubFilesFromImports,
  scrubSubjectsFromImports,
  withdrawFromImport,
} from '@larmor/imports';
import { findPacsTraces, withdrawFromPacs, type PacsTraces } from '@larmor/pacs';
import {
  completePurge,
  getRun,
  lockRun,
  unfinishedRuns,
  type PurgeOptions,
  type PurgeResult,
  type RunRow,
} from '@larmor/runs';
import { BlobStore } from '@larmor/storage';
import { Injectable } from '@nestjs/common';

interface Target {
  projectIds: string[];
  subjects?: ContainerRow[];
  traces?: PacsTraces;
}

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
    if (run.finishedAt) return;
    const target = await this.targetOf(run);
    const rehearsed = run.dryRun ? await this.rehearse(target) : undefined;
    await this.db.inTransaction(async (tx) => {
      if ((await lockRun(tx, runId)).finishedAt) return;
      await completePurge(tx, runId, rehearsed ?? (await this.carryOut(tx, run, target)));
    });
  }

  private async targetOf({ options }: RunRow): Promise<Target> {
    const { projectIds, subjectIds } = options as PurgeOptions;
    if (!subjectIds) return { projectIds };
    const subjects = await findContainers(this.db, subjectIds);
    return { projectIds, subjects, traces: await findPacsTraces(this.db, this.blobs, this.secret, subjects) };
  }

  /** The very same work, undone, so that a dry run cannot differ from the purge. */
  private rehearse(target: Target): Promise<PurgeResult> {
    return this.db
      .inTransaction(async (tx) => Promise.reject(new DryRunEnded(await erase(tx, target))))
      .catch((error) => (error instanceof DryRunEnded ? error.result : Promise.reject(error)));
  }

  private async carryOut(tx: Queries, { ownerId }: RunRow, target: Target): Promise<PurgeResult> {
    const result = await erase(tx, target);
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
