import {
  DatasetFiles,
  deleteOldTasks,
  deleteUnclaimedQueries,
  findVersion,
  isLastInPlace,
  markVersionGone,
  projectsWithUnwantedVersions,
  unwantedVersions,
  type PlacedVersion,
} from '@larmor/datasets';
import { DatasetLayout, deleteVersion, publishVersion, type DatasetFolder } from '@larmor/dataset-engine';
import { Database } from '@larmor/db';
import { BlobStore } from '@larmor/storage';
import { describeError, log } from '@larmor/telemetry';
import { Injectable, type OnModuleInit } from '@nestjs/common';
import { asOnlyWriter } from './locks';
import { deleteAbandonedWorkFolders } from './work-folders';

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
    for (const version of await unwantedVersions(this.db, projectId)) {
      const { id, place, snapshotId, state } = version;
      try {
        const folder = await this.files.folderOf(place, 'delete');
        await deleteVersion(folder, snapshotId);
        if (state === 'writing') await this.restoreLatest(version, folder);
        if (!place.storageId && (await isLastInPlace(this.db, version)))
          await this.blobs.deletePrefix(`${place.prefix}/`);
        await markVersionGone(this.db, id);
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
    await deleteOldTasks(this.db);
    await deleteUnclaimedQueries(this.db, this.blobs).catch((error) =>
      log.warn({ error: describeError(error) }, 'could not delete old query results'),
    );

    for (const projectId of await projectsWithUnwantedVersions(this.db))
      await asOnlyWriter(this.db, [projectId], () => this.deleteDoomed(projectId, false));
  }

  /** A render that was killed between storing its version and recording it had already moved the latest one aside. */
  private async restoreLatest({ projectId, placeId }: PlacedVersion, folder: DatasetFolder): Promise<void> {
    const latest = await findVersion(this.db, projectId, 'latest');
    if (latest?.placeId !== placeId) return;
    const layout = await DatasetLayout.scan(folder);
    const version = !(await layout.latest()) && (await layout.find(latest.snapshotId));
    if (version) await publishVersion(folder, version, version.description);
  }
}
