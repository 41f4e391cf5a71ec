// Range reads over content that exists only as a stream, such as the output of inflation.
import { pipeline, Readable, type Transform } from 'node:stream';
import { bufferSource, type ByteSource } from './byte-source';

const IN_MEMORY_BYTES = 32 * 2 ** 20;

/** Passes chunks through a zlib stream. An error on either side reaches the reader unchanged. */
export function through(chunks: AsyncIterable<Buffer>, transform: Transform): AsyncIterable<Buffer> {
  return pipeline(Readable.from(chunks, { objectMode: false }), transform, () => undefined);
}

export function isZlibError(error: unknown): boolean {
  return String((error as NodeJS.ErrnoException | undefined)?.code).startsWith('Z_');
}

/**
 * Runs through the stream once, which finds its size and any damage. Small content is then served from memory.
 * Large content is streamed again, from its start whenever a read goes back before the previous one.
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

class Replay implements ByteSource {
  private stream?: AsyncIterator<Buffer>;
  private held: Buffer = Buffer.alloc(0);
  private heldAt = 0;
  private previous: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly open: () => AsyncIterable<Buffer>,
    readonly size: number,
  ) {}

  read(offset: number, length: number): Promise<Buffer> {
    const result = this.previous.then(() => this.advance(offset, Math.min(offset + length, this.size)));
    this.previous = result.catch(() => (this.stream = undefined));
    return result;
  }

  private async advance(start: number, end: number): Promise<Buffer> {
    if (!this.stream || start < this.heldAt) {
      await this.stream?.return?.();
      this.stream = this.open()[Symbol.asyncIterator]();
      [this.held, this.heldAt] = [Buffer.alloc(0), 0];
    }
    const parts = [this.held.subarray(start - this.heldAt)];
    let reached = this.heldAt + this.held.length;
    while (reached < end) {
      const next = await this.stream.next();
      if (next.done) break;
      if (reached + next.value.length > start) parts.push(next.value.subarray(Math.max(0, start - reached)));
      reached += next.value.length;
    }
    this.held = Buffer.concat(parts);
    this.heldAt = reached - this.held.length;
    return this.held.subarray(0, Math.max(0, end - start));
  }
}
