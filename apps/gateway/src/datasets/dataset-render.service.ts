import { SiteSecret } from '@larmor/config';
import {
  badRequest,
  notFound,
  type DatasetTask,
  type NewRender,
  type RenderOptions,
} from '@larmor/contracts';
import { DatasetError, parseTransform, requireKnownColumns } from '@larmor/dataset-engine';
import { DatasetFiles, hashOptions, requestTask, type PlaceRow, type VersionRow } from '@larmor/datasets';
import { Database, type Queries } from '@larmor/db';
import { LIVE, liveContainer, takeSnapshot, type SnapshotRow } from '@larmor/hierarchy';
import { Injectable } from '@nestjs/common';
import { AccessService } from '../access/access.service';
import type { Caller } from '../access/caller';
import { DatasetPlaceService } from './dataset-place.service';
import { DatasetTaskService } from './dataset-task.service';
import { DatasetService } from './dataset.service';

@Injectable()
export class DatasetRenderService {
  constructor(
    private readonly db: Database,
    private readonly secret: SiteSecret,
    private readonly access: AccessService,
    private readonly files: DatasetFiles,
    private readonly datasets: DatasetService,
    private readonly places: DatasetPlaceService,
    private readonly tasks: DatasetTaskService,
  ) {}

  async request(caller: Caller, projectId: string, request: NewRender): Promise<DatasetTask> {
    const { snapshot_id, force_new, storage_id, ...options } = request;
    const project = await this.access.project(caller, 'render datasets', projectId);
    if (snapshot_id && force_new)
      throw badRequest('--force-new takes a fresh snapshot, so it cannot go with --snapshot.');
    requireKnownColumns(options.columns);
    if (options.transform) parseTransform(options.transform);
    const asked = await this.db.snapshot.findFirst({
      where: { projectId, id: snapshot_id, ...LIVE },
      orderBy: { id: 'desc' },
    });
    if (snapshot_id && !asked) throw notFound(`This project has no snapshot with id ${snapshot_id}.`);

    const { place, notes } = await this.places.choose(project, storage_id);
    const about = { projectId, ownerId: caller.id, notes };
    const latest = await this.datasets.find(projectId, 'latest');
    if (
      latest &&
      !force_new &&
      latest.snapshotId === asked?.id &&
      (await this.isAsAsked(latest, place, options))
    ) {
      const done = {
        kind: 'render',
        status: 'completed' as const,
        reused: true,
        input: '',
        snapshotId: asked.id,
      };
      return this.tasks.describe(await this.db.datasetTask.create({ data: { ...about, ...done } }));
    }

    const task = await this.db.inTransaction(async (tx) => {
      const isUsable = asked && !force_new && (snapshot_id || (await isCurrentAndUnused(tx, asked)));
      const { id: snapshotId } = isUsable ? asked : await takeSnapshot(tx, projectId, options.label);
      return requestTask(
        tx,
        this.secret,
        { kind: 'render', placeId: place.id, options },
        { ...about, snapshotId },
      );
    });
    return this.tasks.describe(task);
  }

  /** Files that someone has deleted from the storage are rendered again. */
  private async isAsAsked(version: VersionRow, place: PlaceRow, options: RenderOptions): Promise<boolean> {
    if (version.placeId !== place.id || version.optionsHash !== hashOptions(options)) return false;
    try {
      const { paths, description } = await this.files.open(version);
      return Object.keys(description.tables).every((name) =>
        paths.some((path) => path.startsWith(`tables/${name}/`)),
      );
    } catch (error) {
      if (error instanceof DatasetError) return false;
      throw error;
    }
  }
}

/** A snapshot that is already a version is not rendered again unless it is named, so that a version stays what it was. */
async function isCurrentAndUnused(tx: Queries, { id, projectId, tick }: SnapshotRow): Promise<boolean> {
  const uses =
    (await tx.datasetVersion.count({ where: { projectId, snapshotId: id } })) +
    (await tx.datasetTask.count({
      where: { projectId, snapshotId: id, status: { in: ['pending', 'running'] } },
    }));
  return uses === 0 && tick === (await liveContainer(tx, projectId)).clock;
}
