import {
  badRequest,
  notFound,
  type FileChange,
  type FileEntry,
  type FileSummary,
  type FileVersion,
  type Page,
  type PageQuery,
  type TreeQuery,
} from '@larmor/contracts';
import { Database } from '@larmor/db';
import {
  deleteFile,
  HierarchyChange,
  LIVE,
  toFile,
  toFileSummary,
  toFileVersion,
  updateFile,
  type FileRow,
} from '@larmor/hierarchy';
import { Injectable } from '@nestjs/common';
import { AccessService } from '../access/access.service';
import type { Caller } from '../access/caller';
import type { Download } from '../http/blob.sender';
import { BY_NAME, BY_VERSION, within } from '../http/paging';
import { filesIn, treeScope } from './tree-pages';

@Injectable()
export class FileService {
  constructor(
    private readonly db: Database,
    private readonly access: AccessService,
  ) {}

  async list(caller: Caller, query: TreeQuery): Promise<Page<FileSummary>> {
    if (!query.parent && !query.under) throw badRequest('Give either parent or under.');
    const rows = await filesIn(this.db, caller, await treeScope(this.access, caller, query), query);
    return BY_NAME.page(rows, query, toFileSummary);
  }

  async get(caller: Caller, id: string): Promise<FileEntry> {
    return toFile(await this.access.file(caller, 'read data', id));
  }

  async update(caller: Caller, id: string, patch: FileChange): Promise<FileEntry> {
    const file = await this.access.file(caller, 'change data', id);
    if (patch.parent_id) await this.access.container(caller, 'change data', patch.parent_id);
    return toFile(await this.changing(file, (change, current) => updateFile(change, current, patch)));
  }

  async delete(caller: Caller, id: string): Promise<void> {
    await this.changing(await this.access.file(caller, 'change data', id), deleteFile);
  }

  async listVersions(caller: Caller, id: string, query: PageQuery): Promise<Page<FileVersion>> {
    await this.access.file(caller, 'read data', id);
    const rows = await this.db.fileVersion.findMany(within(BY_VERSION.slice(query), { fileId: id }));
    return BY_VERSION.page(rows, query, toFileVersion);
  }

  async download(caller: Caller, id: string, version?: number): Promise<Download> {
    const file = await this.access.file(caller, 'read data', id);
    if (version === undefined) return file;
    const content = await this.db.fileVersion.findUnique({
      where: { fileId_version: { fileId: id, version } },
    });
    if (!content) throw notFound(`The file has no version ${version}. Its newest is ${file.version}.`);
    return { ...content, name: file.name };
  }

  private changing<T>(
    file: FileRow,
    work: (change: HierarchyChange, current: FileRow) => Promise<T>,
  ): Promise<T> {
    return this.db.inTransaction(async (tx) => {
      const change = await HierarchyChange.begin(tx, file.projectId);
      const current = await tx.file.findFirst({ where: { id: file.id, ...LIVE } });
      if (!current) throw notFound('The file has been deleted.');
      return work(change, current);
    });
  }
}
