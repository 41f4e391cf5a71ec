import { constants } from 'node:fs';
import { access, mkdir, open, readdir, rename, rm, stat } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { Readable } from 'node:stream';
import { endsEarly } from './blob-keys';
import { BlobStore, UNFINISHED, type ByteRange, type ListedBlob } from './blob-store';
import { FileJournal, recordsInFile } from './file-journal';
import type { Journal, JournalRecord } from './journal';
import { writeContent } from './write-content';

const CHUNK_BYTES = 1024 * 1024;
const JOURNAL_NAME = 'journal';
const MAX_REMEMBERED_FOLDERS = 10_000;

export class FolderBlobStore extends BlobStore {
  /** Folders whose own names are known to be on disk. */
  private readonly durable = new Set<string>();

  constructor(private readonly root: string) {
    super();
  }

  protected async streamStored(key: string, range?: ByteRange): Promise<Readable> {
    if (range?.length === 0) return Readable.from([]);
    const file = await open(this.locate(key));
    const span = range && { start: range.offset, end: range.offset + range.length - 1 };
    return file.createReadStream({ ...span, highWaterMark: CHUNK_BYTES });
  }

  protected async readStored(key: string, { offset, length }: ByteRange): Promise<Buffer> {
    const file = await open(this.locate(key));
    try {
      const { buffer, bytesRead } = await file.read(Buffer.allocUnsafe(length), 0, length, offset);
      if (bytesRead < length) throw endsEarly(key, { offset, length });
      return buffer;
    } finally {
      await file.close();
    }
  }

  async delete(key: string): Promise<void> {
    await rm(this.locate(key), { force: true });
  }

  async deletePrefix(prefix: string): Promise<void> {
    await rm(this.locate(prefix), { recursive: true, force: true, maxRetries: 3 });
  }

  async *list(prefix: string): AsyncGenerator<ListedBlob> {
    for await (const blob of this.walk(prefix)) if (!blob.key.endsWith(UNFINISHED)) yield blob;
  }

  async deleteUnfinished(
    prefix: string,
    before: Date,
    isAbandoned?: (key: string) => boolean,
  ): Promise<void> {
    for await (const { key, modified } of this.walk(prefix)) {
      if (key.endsWith(UNFINISHED) && (modified < before || isAbandoned?.(key.slice(0, -UNFINISHED.length))))
        await this.delete(key);
    }
  }

  async openJournal(prefix: string): Promise<Journal> {
    const path = this.locate(prefix + JOURNAL_NAME);
    await mkdir(dirname(path), { recursive: true, mode: 0o700 });
    const file = await open(path, 'wx', 0o600);
    try {
      await this.syncNames(prefix + JOURNAL_NAME, true);
    } catch (error) {
      await file.close();
      throw error;
    }
    return new FileJournal(file);
  }

  async readJournal(prefix: string): Promise<JournalRecord[]> {
    const key = prefix + JOURNAL_NAME;
    return ((await recordsInFile(this.locate(key)).catch(ifGone)) ?? []).map((range) => ({ key, ...range }));
  }

  async prepare(): Promise<void> {
    await mkdir(this.root, { recursive: true, mode: 0o700 });
  }

  async ping(): Promise<void> {
    await access(this.root, constants.W_OK);
  }

  protected async write(key: string, content: AsyncIterable<Buffer>): Promise<void> {
    const path = this.locate(key);
    const firstCreated = await mkdir(dirname(path), { recursive: true, mode: 0o700 });
    const file = await open(path + UNFINISHED, 'wx', 0o600);
    try {
      await writeContent(file, content);
      await file.sync();
      await rename(path + UNFINISHED, path);
    } catch (error) {
      await rm(path + UNFINISHED, { force: true });
      throw error;
    } finally {
      await file.close();
    }
    await this.syncNames(key, firstCreated !== undefined);
  }

  /**
   * A name is durable only once the folder that holds it is synced, and so for each folder above. One that was
   * already there is no exception: another writer may have made it and not yet synced it.
   */
  private async syncNames(key: string, madeFolder: boolean): Promise<void> {
    const fresh: string[] = [];
    for (let folder = dirname(key); folder !== '.'; folder = dirname(folder))
      if (madeFolder || !this.durable.has(folder)) fresh.push(folder);
    for (const name of [key, ...fresh]) await syncFolder(this.locate(dirname(name)));
    if (this.durable.size > MAX_REMEMBERED_FOLDERS) this.durable.clear();
    for (const folder of fresh) this.durable.add(folder);
  }

  private async *walk(prefix: string): AsyncGenerator<ListedBlob> {
    for (const entry of (await readdir(this.locate(prefix), { withFileTypes: true }).catch(ifGone)) ?? []) {
      const key = prefix + entry.name;
      if (entry.isDirectory()) {
        yield* this.walk(`${key}/`);
        continue;
      }
      const stats = await stat(this.locate(key)).catch(ifGone);
      if (stats) yield { key, size: stats.size, modified: stats.mtime };
    }
  }

  private locate(key: string): string {
    if (key.split(/[/\\]/).includes('..')) throw new Error('A blob key cannot leave the store.');
    return join(this.root, key);
  }
}

export async function syncFolder(path: string): Promise<void> {
  if (process.platform === 'win32') return;
  const folder = await open(path);
  await folder.sync().finally(() => folder.close());
}

function ifGone(error: NodeJS.ErrnoException): undefined {
  if (error.code !== 'ENOENT') throw error;
  return undefined;
}
