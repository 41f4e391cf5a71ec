// Range reads over content that exists only as a stream, such as the output of inflation.
import { pipeline, Readable, type Transform } from 'node:stream';
import { bufferSource, type ByteSource } from './byte-source';

export const IN_MEMORY_BYTES = 32 * 2 ** 20;
/** Enough for each pass over one member of a compressed archive to go on from where it left the member before. */
const CURSORS = 6;

/** Passes chunks through a zlib stream. An error on either side reaches the reader unchanged. */
export function through(chunks: AsyncIterable<Buffer>, transform: Transform): AsyncIterable<Buffer> {
  return pipeline(Readable.from(chunks, { objectMode: false }), transform, () => undefined);
}

export function isZlibError(error: unknown): boolean {
  return String((error as NodeJS.ErrnoException | undefined)?.code).startsWith('Z_');
}

/**
 * Runs through the stream once, which finds its size and any damage. Small content is then served from memory.
 * Large content is streamed again, as `replayedSource` does.
 */
export async function streamedSource(open: () => AsyncIterable<Buffer>): Promise<ByteSource> {
  let chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of open()) {
    size += chunk.length;
    if (size <= IN_MEMORY_BYTES) chunks.push(chunk);
    else chunks = [];
  }
  return size <= IN_MEMORY_BYTES ? bufferSource(Buffer.concat(chunks, size)) : new Replay(open, size);
}

/** For a stream whose size is known. A read goes on from the nearest earlier one, or else from the start. */
export function replayedSource(open: () => AsyncIterable<Buffer>, size: number): ByteSource {
  return new Replay(open, size);
}

interface Cursor {
  stream: AsyncIterator<Buffer>;
  held: Buffer;
  heldAt: number;
}

class Replay implements ByteSource {
  /** The one that was used last comes last. */
  private readonly cursors: Cursor[] = [];
  private previous: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly open: () => AsyncIterable<Buffer>,
    readonly size: number,
  ) {}

  read(offset: number, length: number): Promise<Buffer> {
    const result = this.previous.then(() => this.advance(offset, Math.min(offset + length, this.size)));
    this.previous = result.catch(() => undefined);
    return result;
  }

  private async advance(start: number, end: number): Promise<Buffer> {
    const cursor = await this.takeCursor(start);
    const parts = [cursor.held.subarray(start - cursor.heldAt)];
    let reached = cursor.heldAt + cursor.held.length;
    while (reached < end) {
      const next = await cursor.stream.next();
      if (next.done) break;
      if (reached + next.value.length > start) parts.push(next.value.subarray(Math.max(0, start - reached)));
      reached += next.value.length;
    }
    const held = parts.length === 1 ? parts[0]! : Buffer.concat(parts);
    this.cursors.push({ stream: cursor.stream, held, heldAt: reached - held.length });
    return held.subarray(0, Math.max(0, end - start));
  }

  /** It leaves the list, so one whose stream fails is not used again. */
  private async takeCursor(start: number): Promise<Cursor> {
    const { cursors } = this;
    const nearest = Math.max(...cursors.map(({ heldAt }) => (heldAt <= start ? heldAt : -1)));
    if (nearest >= 0)
      return cursors.splice(
        cursors.findIndex(({ heldAt }) => heldAt === nearest),
        1,
      )[0]!;
    if (cursors.length >= CURSORS) await cursors.shift()!.stream.return?.();
    return { stream: this.open()[Symbol.asyncIterator](), held: Buffer.alloc(0), heldAt: 0 };
  }
}
