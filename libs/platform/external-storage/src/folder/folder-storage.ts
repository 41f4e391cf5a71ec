import { lstat, opendir, stat, unlink } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import type { Readable } from 'node:stream';
import { noSuchFile, StorageError } from '../errors';
import type {
  ByteRange,
  Content,
  ExternalStorage,
  ListingProblem,
  StoredObject,
  WriteOptions,
  Written,
} from '../external-storage';
import { checkNewPath, checkRange, isUnfinished, newUnfinishedName } from '../object-path';
import { VerifiedContent } from '../verified-content';
import type { FolderRoot } from './folder-root';
import { FolderWriter } from './folder-writer';
import { describeFile, listFolder } from './list-folder';
import { OpenFile } from './read-file';
import { codeOf, fromSystem, ifMissing, throwFromSystem } from './system-errors';

export class FolderStorage implements ExternalStorage {
  private readonly writer: FolderWriter;

  constructor(private readonly root: FolderRoot) {
    this.writer = new FolderWriter(root);
  }

  async *list({ after }: { after?: string } = {}): AsyncGenerator<StoredObject | ListingProblem> {
    // A missing prefix is empty, as in a bucket. A missing root may be a disk that is not mounted.
    const location = await this.resolveBase().catch(throwFromSystem);
    if (location) yield* listFolder(this.root, { path: '', location }, after?.split('/') ?? []);
  }

  async stat(path: string): Promise<StoredObject | undefined> {
    const stats = await this.root
      .resolveForReading(this.root.locate(path))
      .then((real) => stat(real))
      .catch(ifMissing)
      .catch(throwFromSystem);
    return stats?.isFile() ? describeFile(path, stats) : undefined;
  }

  async stream(path: string, range?: ByteRange): Promise<Readable> {
    return (await this.open(path, range)).stream();
  }

  async read(path: string, range: ByteRange): Promise<Buffer> {
    return (await this.open(path, range)).readAll().catch(throwFromSystem);
  }

  async write(path: string, content: Content, options: WriteOptions = {}): Promise<Written> {
    checkNewPath(path);
    const verified = new VerifiedContent(content, options);
    try {
      await this.writer.write(this.root.locate(path), verified, options.modified);
      return verified.written;
    } catch (error) {
      throw verified.threw(error) ? error : fromSystem(error);
    }
  }

  async delete(path: string): Promise<void> {
    const location = this.root.locate(path);
    try {
      if (!(await this.root.existsForWriting(dirname(location)))) return;
      if ((await lstat(location)).isDirectory()) return;
      await this.unlink(location);
      await this.root.removeEmptyFolders(dirname(location));
    } catch (error) {
      if (codeOf(error) !== 'ENOENT' && codeOf(error) !== 'ENOTDIR') throw fromSystem(error);
    }
  }

  async moveFolder(from: string, to: string): Promise<void> {
    await this.writer.move(this.root.locate(from), this.root.locate(to)).catch(throwFromSystem);
  }

  async deleteUnfinished(before: Date): Promise<void> {
    try {
      if (await this.root.existsForWriting(this.root.base)) await this.sweep(this.root.base, before);
    } catch (error) {
      throw fromSystem(error);
    }
  }

  async check(access: 'read' | 'write'): Promise<void> {
    try {
      let folder = await this.resolveBase();
      if (folder) await (await opendir(folder)).close();
      if (access === 'read') return;
      folder = this.root.base;
      while (!(await this.root.existsForWriting(folder))) folder = dirname(folder);
      const probe = join(folder, newUnfinishedName());
      await this.writer.write(probe, new VerifiedContent([Buffer.from('check')], {}));
      await this.unlink(probe);
    } catch (error) {
      throw fromSystem(error);
    }
  }

  private async resolveBase(): Promise<string | undefined> {
    const stats = await stat(this.root.folder).catch(ifMissing);
    if (!stats) throw new StorageError('not-found', 'The folder does not exist.');
    if (!stats.isDirectory()) throw new StorageError('bad-path', 'That is a file, not a folder.');
    return this.root.resolveForReading(this.root.base).catch(ifMissing);
  }

  private async open(path: string, range?: ByteRange): Promise<OpenFile> {
    if (range) checkRange(range);
    const file = await OpenFile.open(this.root, path, range).catch(ifMissing).catch(throwFromSystem);
    if (!file) throw noSuchFile();
    return file;
  }

  private unlink(location: string): Promise<void> {
    return this.root.inFolder(dirname(location), (folder) => unlink(join(folder, basename(location))));
  }

  private async sweep(folder: string, before: Date): Promise<void> {
    // A folder that is closed to us, such as lost+found, holds nothing of ours.
    const entries = await opendir(folder).catch((error) =>
      codeOf(error) === 'EACCES' ? [] : ifMissing(error),
    );
    let deleted = false;
    for await (const entry of entries ?? []) {
      const location = join(folder, entry.name);
      if (entry.isDirectory()) await this.sweep(location, before);
      if (!entry.isFile() || !isUnfinished(entry.name)) continue;
      // Not the mtime, which a live writer sets back just before it finishes.
      const stats = await lstat(location).catch(ifMissing);
      if (!stats || stats.ctime >= before) continue;
      await this.unlink(location).catch(ifMissing);
      deleted = true;
    }
    if (deleted) await this.root.removeEmptyFolders(folder);
  }
}
