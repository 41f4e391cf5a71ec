import { SiteSecret } from '@larmor/config';
import { notFound, type DatasetTask, type NewMerge, type NewRender } from '@larmor/contracts';
import { checkMerge, parseTransform, type Transform } from '@larmor/dataset-engine';
import {
  cancelTask,
  DatasetFiles,
  DatasetPlaces,
  describeTask,
  findTask,
  recordCopy,
  requestDatasetDeletion,
  requestRender,
  requestTask,
  requestVersionDeletion,
  toTask,
  type DatasetTaskRow,
  type DatasetVersionRow,
  type TaskInput,
} from '@larmor/datasets';
import { Database, type Queries } from '@larmor/db';
import { Injectable } from '@nestjs/common';
import { AccessService } from '../access/access.service';
import type { Caller } from '../access/caller';
import type { Permission } from '../access/permissions';
import { DatasetService, type VersionName } from './dataset.service';

/** Changes to a dataset, and the tasks that carry them out. */
@Injectable()
export class DatasetChangeService {
  constructor(
    private readonly db: Database,
    private readonly secret: SiteSecret,
    private readonly access: AccessService,
    private readonly files: DatasetFiles,
    private readonly datasets: DatasetService,
    private readonly places: DatasetPlaces,
  ) {}

  async render(caller: Caller, projectId: string, request: NewRender): Promise<DatasetTask> {
    const project = await this.access.project(caller, 'render datasets', projectId);
    const { db, secret, files, places } = this;
    return toTask(secret, await requestRender({ db, secret, files, places }, project, caller.id, request));
  }

  async recordCopy(
    caller: Caller,
    name: VersionName,
    { root, merged }: { root: string; merged: boolean },
  ): Promise<{ prefix: string }> {
    const { project, row } = await this.datasets.version(caller, 'export data', name);
    const prefix = `datasets/${await this.places.tailOf(project)}`;
    await recordCopy(this.db, row, { root, folder: merged ? undefined : prefix, userName: caller.name });
    return { prefix };
  }

  async transform(caller: Caller, name: VersionName, transform: Transform): Promise<DatasetTask> {
    const { row } = await this.datasets.version(caller, 'render datasets', name);
    parseTransform(transform);
    return this.amend(caller, row, { kind: 'transform', versionId: row.id, transform });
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
    return this.amend(caller, row, { kind: 'merge', ...versions, tables, move });
  }

  async archive(caller: Caller, name: VersionName): Promise<DatasetTask> {
    const { row } = await this.datasets.version(caller, 'render datasets', name);
    return this.amend(caller, row, { kind: 'archive', versionId: row.id });
  }

  async deleteVersion(caller: Caller, name: VersionName): Promise<DatasetTask> {
    const { row } = await this.datasets.version(caller, 'delete datasets', name);
    return this.request((tx) => requestVersionDeletion(tx, this.secret, row, caller.id));
  }

  async remove(caller: Caller, projectId: string, keepFiles: boolean): Promise<DatasetTask> {
    await this.access.project(caller, 'delete datasets', projectId);
    return this.request((tx) =>
      requestDatasetDeletion(tx, this.secret, { projectId, ownerId: caller.id, keepFiles }),
    );
  }

  async getTask(caller: Caller, id: string): Promise<DatasetTask> {
    return describeTask(this.db, this.secret, await this.task(caller, id, () => 'read data'));
  }

  async cancelTask(caller: Caller, id: string): Promise<DatasetTask> {
    await this.task(caller, id, (ownerId) => (ownerId === caller.id ? 'render datasets' : 'delete datasets'));
    await cancelTask(this.db, id);
    return this.getTask(caller, id);
  }

  private async task(
    caller: Caller,
    id: string,
    permissionFor: (ownerId?: string) => Permission,
  ): Promise<DatasetTaskRow> {
    const task = await findTask(this.db, id);
    const missing = notFound(`There is no dataset task with id ${id}.`);
    return this.access.inProject(caller, permissionFor(task?.ownerId), task, missing);
  }

  private amend(
    { id: ownerId }: Caller,
    { projectId, snapshotId }: DatasetVersionRow,
    input: TaskInput,
  ): Promise<DatasetTask> {
    return this.request((tx) => requestTask(tx, this.secret, input, { projectId, ownerId, snapshotId }));
  }

  private async request(step: (tx: Queries) => Promise<DatasetTaskRow>): Promise<DatasetTask> {
    return toTask(this.secret, await this.db.inTransaction(step));
  }
}
