import {
  conflict,
  DATASET_LIMITS,
  notFound,
  renderReportSchema,
  type Dataset,
  type DatasetContent,
  type DatasetTable,
  type DatasetVersion,
  type Page,
  type PageQuery,
  type ProjectQuery,
  type RenderReport,
} from '@larmor/contracts';
import {
  describeTables,
  openVersion,
  readJsonObject,
  readSteadily,
  REPORT,
  type Version,
} from '@larmor/dataset-engine';
import { DatasetFiles, type VersionRow } from '@larmor/datasets';
import { Database } from '@larmor/db';
import { sitePathOf, type ContainerRow } from '@larmor/hierarchy';
import { Injectable } from '@nestjs/common';
import { posix } from 'node:path';
import { AccessService } from '../access/access.service';
import type { Caller } from '../access/caller';
import { visibleTo, type Permission } from '../access/permissions';
import type { RangedFile } from '../http/blob.sender';
import { BY_LABEL, BY_NAME, NEWEST_FIRST, within } from '../http/paging';

/** A project, and "latest" or a snapshot of it. */
export interface VersionName {
  id: string;
  version: string;
}

const READY = { state: 'ready' } as const;

@Injectable()
export class DatasetService {
  constructor(
    private readonly db: Database,
    private readonly access: AccessService,
    private readonly files: DatasetFiles,
  ) {}

  async list(caller: Caller, query: ProjectQuery): Promise<Page<Dataset>> {
    const projectId = query.project && (await this.access.project(caller, 'read data', query.project)).id;
    const counts = await this.db.datasetVersion.groupBy({
      by: 'projectId',
      where: { ...READY, projectId },
      _count: true,
    });
    const versions = new Map(counts.map((each) => [each.projectId, each._count]));
    const rows = await this.db.container.findMany(
      within(BY_LABEL.slice(query), { ...visibleTo(caller), id: { in: [...versions.keys()] } }),
    );
    const page = BY_LABEL.page(rows, query, (row) => row);
    const items: Dataset[] = [];
    for (const project of page.items) {
      const latest = await this.find(project.id, 'latest');
      items.push({
        id: project.id,
        path: await sitePathOf(this.db, project),
        versions: versions.get(project.id) ?? 0,
        latest: latest && (await this.describe(project, latest)),
      });
    }
    return { ...page, items };
  }

  async listVersions(caller: Caller, projectId: string, query: PageQuery): Promise<Page<DatasetVersion>> {
    const project = await this.access.project(caller, 'read data', projectId);
    const rows = await this.db.datasetVersion.findMany({
      ...within(NEWEST_FIRST.slice(query), { projectId, ...READY }),
      include: { place: true },
    });
    const page = NEWEST_FIRST.page(rows, query, (row) => this.describe(project, row));
    return { ...page, items: await Promise.all(page.items) };
  }

  async getVersion(caller: Caller, name: VersionName): Promise<DatasetContent> {
    const { project, row } = await this.version(caller, 'read data', name);
    const content = await readSteadily(
      () => this.files.open(row),
      async (version) => ({
        description: { ...version.description },
        files: version.paths,
        report: await reportOf(version),
      }),
    );
    return { ...(await this.describe(project, row)), ...content };
  }

  async listTables(caller: Caller, name: VersionName, query: PageQuery): Promise<Page<DatasetTable>> {
    const { row } = await this.version(caller, 'read data', name);
    const after = (BY_NAME.slice(query).where as { name?: { gte: string } }).name?.gte ?? '';
    const tables = (await readSteadily(() => this.files.open(row), describeTables))
      .filter((table) => table.name > after)
      .sort((a, b) => (a.name < b.name ? -1 : 1));
    return BY_NAME.page(
      tables.map((table) => ({ ...table, id: row.id })),
      query,
      ({ id, ...table }) => table,
    );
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
  ): Promise<{ project: ContainerRow; row: VersionRow }> {
    const project = await this.access.project(caller, permission, id);
    const row = await this.find(id, version);
    if (row) return { project, row };
    const path = JSON.stringify(await sitePathOf(this.db, project));
    if (version !== 'latest')
      throw notFound(`The dataset has no version ${version}. See them with: larmor dataset versions ${path}`);
    const hasEarlier = (await this.db.datasetVersion.count({ where: { projectId: id, ...READY } })) > 0;
    const lack = hasEarlier ? "The dataset's latest version has been deleted" : 'The project has no dataset';
    throw notFound(`${lack}. Make one with: larmor dataset render ${path}`);
  }

  find(projectId: string, version: string): Promise<VersionRow | null> {
    return this.db.datasetVersion.findFirst({
      where: {
        projectId,
        ...READY,
        ...(version === 'latest' ? { isLatest: true } : { snapshotId: version }),
      },
      orderBy: { createdAt: 'desc' },
      include: { place: true },
    });
  }

  private async describe(project: ContainerRow, row: VersionRow): Promise<DatasetVersion> {
    const { tick } = await this.db.snapshot.findUniqueOrThrow({ where: { id: row.snapshotId } });
    return {
      project_id: project.id,
      version: row.snapshotId,
      label: row.label,
      created: row.createdAt.toISOString(),
      latest: row.isLatest,
      project_changed: project.clock > tick,
      storage_id: row.place.storageId,
      location: row.place.location,
    };
  }
}

async function reportOf(version: Version): Promise<RenderReport | null> {
  if (!version.paths.includes(REPORT)) return null;
  const { data } = renderReportSchema.safeParse(await readJsonObject(version, REPORT));
  if (!data) return null;
  const files = data.files.sort((a, b) => Number(a.status === 'done') - Number(b.status === 'done'));
  return { ...data, files: files.slice(0, DATASET_LIMITS.reportedFiles) };
}
