// multipart/related (RFC 2046 5.1.1, RFC 2387), streamed in both directions.
import { randomUUID } from 'node:crypto';
import { ChunkReader } from '../chunk-reader';

/** The message is a clause. */
export class MultipartError extends Error {}

export interface Part {
  /** Its Content-Type. */
  type?: string;
  /** When reading, it is there only until the next part is asked for. */
  content: AsyncIterable<Buffer> | Iterable<Buffer>;
}

const MAX_HEADER_BYTES = 16 * 1024;
const CRLF = Buffer.from('\r\n');
const END_OF_HEADERS = Buffer.from('\r\n\r\n');

/** A part ends only at a boundary, so a body that is cut short throws rather than gives a shorter part. */
export async function* readMultipart(body: AsyncIterable<Buffer>, boundary: string): AsyncGenerator<Part> {
  const reader = new ChunkReader(body, () => new MultipartError('it ends before its closing boundary'));
  const delimiter = Buffer.from(`\r\n--${boundary}`, 'latin1');
  // The first boundary need have no line break before it.
  reader.putBack(CRLF);
  let section = new Section(reader, delimiter);
  for (;;) {
    while (await section.next());
    const after = await reader.exactly(2);
    if (after.toString('latin1') === '--') return;
    reader.putBack(after);
    const type = /\r\ncontent-type:(.*)/i.exec(await readHeaders(reader))?.[1]?.trim();
    section = new Section(reader, delimiter);
    yield { type, content: section };
  }
}

export function writeMultipart(
  partType: string,
  parts: AsyncIterable<Part & { size?: number }> | Iterable<Part & { size?: number }>,
): { contentType: string; body: AsyncGenerator<Buffer> } {
  const boundary = randomUUID();
  async function* body(): AsyncGenerator<Buffer> {
    for await (const { type = partType, size, content } of parts) {
      const length = size === undefined ? '' : `Content-Length: ${size}\r\n`;
      yield Buffer.from(`--${boundary}\r\nContent-Type: ${type}\r\n${length}\r\n`);
      for await (const chunk of content) if (chunk.length > 0) yield chunk;
      yield CRLF;
    }
    yield Buffer.from(`--${boundary}--`);
  }
  return { contentType: `multipart/related; type="${partType}"; boundary=${boundary}`, body: body() };
}

async function readHeaders(reader: ChunkReader): Promise<string> {
  let text = '';
  for await (const piece of new Section(reader, END_OF_HEADERS)) {
    if (text.length + piece.length > MAX_HEADER_BYTES)
      throw new MultipartError(`a part's headers are too long, at more than ${MAX_HEADER_BYTES / 1024} KB`);
    text += piece.toString('latin1');
  }
  if (!/^[ \t]*(\r\n|$)/.test(text)) throw new MultipartError('its boundary occurs inside a part');
  return text;
}

/** The bytes up to a delimiter, which is then passed over. */
class Section {
  private hasEnded = false;
  /** What may turn out to be the start of the delimiter. */
  private tail: Buffer = Buffer.alloc(0);

  constructor(
    private readonly reader: ChunkReader,
    private readonly delimiter: Buffer,
  ) {}

  async next(): Promise<Buffer | undefined> {
    if (this.hasEnded) return undefined;
    const { reader, delimiter, tail } = this;
    const fresh = await reader.some();
    const bytes = tail.length > 0 ? Buffer.concat([tail, fresh]) : fresh;
    const found = bytes.indexOf(delimiter);
    if (found >= 0) {
      this.hasEnded = true;
      reader.putBack(bytes.subarray(found + delimiter.length));
      return bytes.subarray(0, found);
    }
    const doubtful = bytes.indexOf(delimiter[0]!, Math.max(0, bytes.length - delimiter.length + 1));
    const sure = doubtful < 0 ? bytes.length : doubtful;
    this.tail = bytes.subarray(sure);
    return bytes.subarray(0, sure);
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<Buffer> {
    for (let piece = await this.next(); piece; piece = await this.next()) if (piece.length > 0) yield piece;
  }
}
