import { SiteSecret } from '@larmor/config';
import { badRequest, notFound, type DatasetTask, type NewMerge } from '@larmor/contracts';
import {
  abandonPlaces,
  DatasetFiles,
  doomVersions,
  requestTask,
  type TaskInput,
  type VersionRow,
} from '@larmor/datasets';
import { checkMerge, parseTransform, type Transform } from '@larmor/dataset-engine';
import { Database, type Queries } from '@larmor/db';
import { HierarchyChange, LIVE, updateContainer } from '@larmor/hierarchy';
import { Injectable } from '@nestjs/common';
import { AccessService } from '../access/access.service';
import type { Caller } from '../access/caller';
import { DatasetPlaceService } from './dataset-place.service';
import { DatasetTaskService } from './dataset-task.service';
import { DatasetService, type VersionName } from './dataset.service';

const MAX_COPIES = 1000;

/** Changes to a dataset that is already there. */
@Injectable()
export class DatasetChangeService {
  constructor(
    private readonly db: Database,
    private readonly secret: SiteSecret,
    private readonly access: AccessService,
    private readonly files: DatasetFiles,
    private readonly datasets: DatasetService,
    private readonly places: DatasetPlaceService,
    private readonly tasks: DatasetTaskService,
  ) {}

  async recordCopy(
    caller: Caller,
    name: VersionName,
    { root, merged }: { root: string; merged: boolean },
  ): Promise<{ prefix: string }> {
    const { project, row } = await this.datasets.version(caller, 'export data', name);
    const prefix = `datasets/${await this.places.tailOf(project)}`;
    // A URL's parameters may be credentials.
    const copy = `${root.replace(/^(\w+:\/\/[^?]*)\?.*/s, '$1').replace(/\/+$/, '')}${merged ? '' : `/${prefix}`} (by ${caller.name})`;
    if (row.copies.includes(copy)) return { prefix };
    if (row.copies.length >= MAX_COPIES)
      throw badRequest(`A version can be copied to at most ${MAX_COPIES} places.`);
    await this.db.datasetVersion.update({ where: { id: row.id }, data: { copies: { push: copy } } });
    return { prefix };
  }

  async transform(caller: Caller, name: VersionName, transform: Transform): Promise<DatasetTask> {
    const { row } = await this.datasets.version(caller, 'render datasets', name);
    parseTransform(transform);
    return this.request(caller, row, { kind: 'transform', versionId: row.id, transform });
  }

  async merge(
    caller: Caller,
    id: string,
    { source_id, tables: named, move }: NewMerge,
  ): Promise<DatasetTask> {
    const { row } = await this.datasets.version(caller, 'render datasets', { id, version: 'latest' });
    const { row: source } = await this.datasets.version(caller, move ? 'delete datasets' : 'export data', {
      id: source_id,
      version: 'latest',
    });
    const tables = await checkMerge(await this.files.open(source), await this.files.open(row), named);
    const versions = { versionId: row.id, sourceVersionId: source.id, sourceProjectId: source.projectId };
    return this.request(caller, row, { kind: 'merge', ...versions, tables, move });
  }

  async archive(caller: Caller, name: VersionName): Promise<DatasetTask> {
    const { row } = await this.datasets.version(caller, 'render datasets', name);
    return this.request(caller, row, { kind: 'archive', versionId: row.id });
  }

  async deleteVersion(caller: Caller, name: VersionName): Promise<DatasetTask> {
    const { projectId, snapshotId } = (await this.datasets.version(caller, 'delete datasets', name)).row;
    return this.request(caller, { projectId, snapshotId }, { kind: 'delete' }, (tx) =>
      doomVersions(tx, { projectId, snapshotId }),
    );
  }

  async remove(caller: Caller, projectId: string, keepFiles: boolean): Promise<DatasetTask> {
    await this.access.project(caller, 'delete datasets', projectId);
    const places = await this.db.datasetPlace.findMany({
      where: { projectId, OR: [LIVE, { versions: { some: { state: 'doomed' } } }] },
    });
    if (places.length === 0) throw notFound('The project has no dataset.');
    const isInStorage = places.some(({ storageId }) => storageId);
    if (keepFiles && !isInStorage)
      throw badRequest(
        "The dataset is in the site's own store, where its files cannot stay. Copy it first, with: larmor dataset copy",
      );

    return this.request(caller, { projectId }, { kind: 'delete' }, async (tx) => {
      const change = await HierarchyChange.begin(tx, projectId);
      if (isInStorage) await updateContainer(change, change.scope, { info: { dataset: null } });
      if (keepFiles) await abandonPlaces(tx, { projectId, storageId: { not: null } });
      await doomVersions(tx, { projectId });
      await tx.datasetPlace.updateMany({ where: { projectId, ...LIVE }, data: { deletedAt: new Date() } });
    });
  }

  private async request(
    { id: ownerId }: Caller,
    { projectId, snapshotId }: Pick<VersionRow, 'projectId'> & Partial<VersionRow>,
    input: TaskInput,
    first?: (tx: Queries) => Promise<void>,
  ): Promise<DatasetTask> {
    const task = await this.db.inTransaction(async (tx) => {
      await first?.(tx);
      return requestTask(tx, this.secret, input, { projectId, ownerId, snapshotId });
    });
    return this.tasks.describe(task);
  }
}
