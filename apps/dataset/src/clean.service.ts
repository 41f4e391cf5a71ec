import { DatasetFiles, RESULTS_PREFIX, STORED, UNFINISHED } from '@larmor/datasets';
import { DatasetLayout, deleteVersion, publishVersion, type DatasetFolder } from '@larmor/dataset-engine';
import { Database, type Prisma } from '@larmor/db';
import { BlobStore } from '@larmor/storage';
import { describeError, log } from '@larmor/telemetry';
import { Injectable, type OnModuleInit } from '@nestjs/common';
import { asOnlyWriter } from './turns';
import { deleteAbandonedWorkFolders } from './work-folders';

const HOUR_MS = 3_600_000;
const TASK_KEPT_MS = 30 * 24 * HOUR_MS;

/** To the only writer, a version that is still being written is one that a failed render left. */
const UNWANTED = { state: { in: ['doomed', 'writing'] } } satisfies Prisma.DatasetVersionWhereInput;

@Injectable()
export class CleanService implements OnModuleInit {
  constructor(
    private readonly db: Database,
    private readonly blobs: BlobStore,
    private readonly files: DatasetFiles,
  ) {}

  onModuleInit(): Promise<void> {
    return deleteAbandonedWorkFolders();
  }

  /** The caller is the dataset's only writer. What cannot be deleted now stays doomed, and is tried again each hour. */
  async deleteDoomed(projectId: string, mustSucceed: boolean): Promise<void> {
    const failures: unknown[] = [];
    for (const { id, place, snapshotId, state } of await this.db.datasetVersion.findMany({
      where: { projectId, ...UNWANTED },
      include: { place: true },
    })) {
      try {
        const folder = await this.files.folderOf(place, 'delete');
        await deleteVersion(folder, snapshotId);
        if (state === 'writing') await this.restoreLatest(place.id, folder);
        if (
          !place.storageId &&
          (await this.db.datasetVersion.count({ where: { placeId: place.id, ...STORED } })) === 1
        )
          await this.blobs.deletePrefix(`${place.prefix}/`);
        await this.db.datasetVersion.updateMany({ where: { id, ...UNWANTED }, data: { state: 'gone' } });
      } catch (error) {
        failures.push(error);
        log.warn(
          { project: projectId, version: snapshotId, error: (error as Error).name },
          'could not delete a version of a dataset',
        );
      }
    }
    if (mustSucceed && failures.length > 0) throw failures[0];
  }

  async maintain(): Promise<void> {
    await deleteAbandonedWorkFolders();
    await this.db.datasetTask.deleteMany({
      where: { createdAt: { lt: new Date(Date.now() - TASK_KEPT_MS) }, NOT: UNFINISHED },
    });
    await this.deleteUnclaimedResults().catch((error) =>
      log.warn({ error: describeError(error) }, 'could not delete old query results'),
    );

    const busy = await this.db.datasetTask.findMany({ where: UNFINISHED, select: { projectId: true } });
    const where = { ...UNWANTED, projectId: { notIn: busy.map(({ projectId }) => projectId) } };
    for (const { projectId } of await this.db.datasetVersion.findMany({ where, distinct: 'projectId' }))
      await asOnlyWriter(this.db, [projectId], () => this.deleteDoomed(projectId, false));
  }

  /** A render that was killed between storing its version and recording it had already moved the latest one aside. */
  private async restoreLatest(placeId: string, folder: DatasetFolder): Promise<void> {
    const latest = await this.db.datasetVersion.findFirst({ where: { placeId, isLatest: true } });
    const layout = await DatasetLayout.scan(folder);
    const version = latest && !(await layout.latest()) && (await layout.find(latest.snapshotId));
    if (version) await publishVersion(folder, version, version.description);
  }

  /** Those of a gateway that died while it waited for them, or sent them. */
  private async deleteUnclaimedResults(): Promise<void> {
    const before = new Date(Date.now() - HOUR_MS);
    await this.db.datasetQuery.deleteMany({ where: { touchedAt: { lt: before } } });
    await this.blobs.deleteUnfinished(RESULTS_PREFIX, before);
    for await (const { key, modified } of this.blobs.list(RESULTS_PREFIX))
      if (modified < before) await this.blobs.delete(key);
  }
}
