import { constants, type Stats } from 'node:fs';
import { open, type FileHandle } from 'node:fs/promises';
import { Readable } from 'node:stream';
import { changedWhileRead, endsBeforeRange, noSuchFile, StorageError } from '../errors';
import type { ByteRange } from '../external-storage';
import type { FolderRoot } from './folder-root';
import { fromSystem } from './system-errors';

const CHUNK_BYTES = 1024 * 1024;

// Without O_NONBLOCK, opening a named pipe would wait for a writer for ever.
const FLAGS = constants.O_RDONLY | constants.O_NOFOLLOW | constants.O_NONBLOCK;

/** A range of a regular file, as it was when opened. */
export class OpenFile {
  private constructor(
    private readonly handle: FileHandle,
    private readonly opened: Stats,
    private readonly range: ByteRange,
  ) {}

  static async open(root: FolderRoot, path: string, range?: ByteRange): Promise<OpenFile> {
    const handle = await open(await root.resolveForReading(root.locate(path)), FLAGS);
    try {
      root.confirmForReading(handle);
      const stats = await handle.stat();
      if (stats.isDirectory()) throw noSuchFile();
      if (!stats.isFile()) throw new StorageError('bad-path', 'That is not a regular file.');
      if (range?.length && range.offset + range.length > stats.size) throw endsBeforeRange();
      return new OpenFile(handle, stats, range ?? { offset: 0, length: stats.size });
    } catch (error) {
      await handle.close();
      throw error;
    }
  }

  readAll(): Promise<Buffer> {
    return this.readChunk(0, this.range.length).finally(() => this.handle.close());
  }

  stream(): Readable {
    let done = 0;
    const stream: Readable = new Readable({
      read: () => {
        if (done === this.range.length) return void stream.push(null);
        this.readChunk(done, Math.min(CHUNK_BYTES, this.range.length - done)).then(
          (chunk) => {
            done += chunk.length;
            stream.push(chunk);
          },
          (error) => stream.destroy(fromSystem(error)),
        );
      },
      destroy: (error, closed) => {
        const finish = (): void => closed(error);
        this.handle.close().then(finish, finish);
      },
    });
    return stream;
  }

  private async readChunk(start: number, length: number): Promise<Buffer> {
    const chunk = Buffer.allocUnsafe(length);
    for (let filled = 0; filled < length;) {
      const position = this.range.offset + start + filled;
      const { bytesRead } = await this.handle.read(
        chunk,
        filled,
        Math.min(length - filled, 2 ** 30),
        position,
      );
      if (bytesRead === 0) throw changedWhileRead();
      filled += bytesRead;
    }
    if (start + length === this.range.length) {
      // A scanner may still be writing the file. The last bytes are held back until that is ruled out.
      const { size, mtimeMs } = await this.handle.stat();
      if (size !== this.opened.size || mtimeMs !== this.opened.mtimeMs) throw changedWhileRead();
    }
    return chunk;
  }
}
