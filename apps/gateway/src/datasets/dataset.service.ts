import {
  conflict,
  notFound,
  type Dataset,
  type DatasetContent,
  type DatasetTable,
  type DatasetVersion,
  type Page,
  type PageQuery,
  type ProjectQuery,
} from '@larmor/contracts';
import { openVersion } from '@larmor/dataset-engine';
import {
  DatasetFiles,
  describeContent,
  listDatasets,
  listTables,
  listVersions,
  requireVersion,
  type PlacedVersion,
} from '@larmor/datasets';
import { Database } from '@larmor/db';
import type { ContainerRow } from '@larmor/hierarchy';
import { Injectable } from '@nestjs/common';
import { posix } from 'node:path';
import { AccessService } from '../access/access.service';
import type { Caller } from '../access/caller';
import type { Permission } from '../access/permissions';
import type { RangedFile } from '../http/blob.sender';

/** A project, and "latest" or a snapshot of it. */
export interface VersionName {
  id: string;
  version: string;
}

@Injectable()
export class DatasetService {
  constructor(
    private readonly db: Database,
    private readonly access: AccessService,
    private readonly files: DatasetFiles,
  ) {}

  async list(caller: Caller, query: ProjectQuery): Promise<Page<Dataset>> {
    const projectId = query.project && (await this.access.project(caller, 'read data', query.project)).id;
    return listDatasets(this.db, caller, projectId, query);
  }

  async listVersions(caller: Caller, projectId: string, query: PageQuery): Promise<Page<DatasetVersion>> {
    return listVersions(this.db, await this.access.project(caller, 'read data', projectId), query);
  }

  async getVersion(caller: Caller, name: VersionName): Promise<DatasetContent> {
    const { project, row } = await this.version(caller, 'read data', name);
    return describeContent(this.db, this.files, project, row);
  }

  async listTables(caller: Caller, name: VersionName, query: PageQuery): Promise<Page<DatasetTable>> {
    return listTables(this.files, (await this.version(caller, 'read data', name)).row, query);
  }

  /** Every download of a dataset's files comes through here. */
  async download(caller: Caller, name: VersionName, path: string): Promise<RangedFile> {
    const { row } = await this.version(caller, 'export data', name);
    const folder = await this.files.folderOf(row.place, 'read');
    const { base, paths } = await openVersion(folder, row.snapshotId);
    const found = paths.includes(path) && (await folder.stat(base + path));
    if (!found) throw notFound(`This version has no file "${path}".`);
    const tagOf = (file?: typeof found): string => `${row.id}-${file?.size}-${file?.modified.getTime()}`;
    return {
      name: posix.basename(path),
      size: found.size,
      tag: tagOf(found),
      async open(range) {
        const content = await folder.read(base + path, range);
        // A render may have put another file there, to which the size does not belong.
        const now = await folder.stat(base + path).catch(() => undefined);
        if (tagOf(now) === tagOf(found)) return content;
        content.destroy();
        throw conflict('The dataset changed while this file was being opened. Try again.');
      },
    };
  }

  async version(
    caller: Caller,
    permission: Permission,
    { id, version }: VersionName,
  ): Promise<{ project: ContainerRow; row: PlacedVersion }> {
    const project = await this.access.project(caller, permission, id);
    return { project, row: await requireVersion(this.db, project, version) };
  }
}
