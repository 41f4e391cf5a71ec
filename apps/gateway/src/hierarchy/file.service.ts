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
import { Database, mapPage } from '@larmor/db';
import {
  deleteFile,
  editFile,
  findFileVersions,
  listFiles,
  listFileVersions,
  toFile,
  toFileSummary,
  toFileVersion,
  updateFile,
} from '@larmor/hierarchy';
import { Injectable } from '@nestjs/common';
import { AccessService } from '../access/access.service';
import type { Caller } from '../access/caller';
import type { Download } from '../http/blob.sender';
import { treeScope } from './container.service';

@Injectable()
export class FileService {
  constructor(
    private readonly db: Database,
    private readonly access: AccessService,
  ) {}

  async list(caller: Caller, query: TreeQuery): Promise<Page<FileSummary>> {
    if (!query.parent && !query.under) throw badRequest('Give either parent or under.');
    const scope = await treeScope(this.access, caller, query);
    return mapPage(await listFiles(this.db, caller, scope, query), toFileSummary);
  }

  async get(caller: Caller, id: string): Promise<FileEntry> {
    return toFile(await this.access.file(caller, 'read data', id));
  }

  async update(caller: Caller, id: string, patch: FileChange): Promise<FileEntry> {
    const file = await this.access.file(caller, 'change data', id);
    if (patch.parent_id) await this.access.container(caller, 'change data', patch.parent_id);
    return toFile(await editFile(this.db, file, (change, current) => updateFile(change, current, patch)));
  }

  async delete(caller: Caller, id: string): Promise<void> {
    await editFile(this.db, await this.access.file(caller, 'change data', id), deleteFile);
  }

  async listVersions(caller: Caller, id: string, query: PageQuery): Promise<Page<FileVersion>> {
    const file = await this.access.file(caller, 'read data', id);
    return mapPage(await listFileVersions(this.db, file, query), toFileVersion);
  }

  async download(caller: Caller, id: string, version?: number): Promise<Download> {
    const file = await this.access.file(caller, 'read data', id);
    if (version === undefined) return file;
    const [content] = await findFileVersions(this.db, [{ fileId: id, version }]);
    if (!content) throw notFound(`The file has no version ${version}. Its newest is ${file.version}.`);
    return { ...content, name: file.name };
  }
}
