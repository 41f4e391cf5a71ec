import type { FileHandle } from 'node:fs/promises';
import type { Content } from './blob-store';

const WRITE_BYTES = 1024 * 1024;

/** Gathers small pieces, since each write is a round trip to the thread pool, and goes on reading during a write. */
export async function writeContent(file: FileHandle, content: Content): Promise<void> {
  let [pieces, size]: [Buffer[], number] = [[], 0];
  let writing = Promise.resolve();
  try {
    for await (const piece of content) {
      pieces.push(piece);
      if ((size += piece.length) < WRITE_BYTES) continue;
      await writing;
      writing = writeAll(file, pieces, size);
      // It is awaited later, and must not count as unhandled until then.
      writing.catch(() => undefined);
      [pieces, size] = [[], 0];
    }
  } finally {
    await writing;
  }
  if (size > 0) await writeAll(file, pieces, size);
}

async function writeAll(file: FileHandle, pieces: Buffer[], size: number): Promise<void> {
  const { bytesWritten } = await file.writev(pieces);
  // A short write means a full disk, and the next attempt says so.
  if (bytesWritten < size) await file.writeFile(Buffer.concat(pieces).subarray(bytesWritten));
}
