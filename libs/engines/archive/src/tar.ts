import type { Readable } from 'node:stream';
import { extract, pack, type Header } from 'tar-stream';

export class TarError extends Error {}

export interface TarEntry {
  type: 'file' | 'directory' | 'link' | 'sparse' | 'other';
  path: string;
  size: number;
  modified: Date;
  pax: Record<string, string>;
  /** Where its bytes start in the archive. */
  offset: number;
  /** Its first bytes. */
  head: Buffer;
}

export interface NewTarEntry extends Pick<TarEntry, 'path' | 'size' | 'modified'> {
  pax?: Record<string, string>;
  content: AsyncIterable<Buffer> | Iterable<Buffer>;
}

const LAST_DATE = Date.UTC(9999, 0);
const PIECE_BYTES = 256 * 1024;

const TYPES: Partial<Record<string, TarEntry['type']>> = {
  file: 'file',
  'contiguous-file': 'file',
  directory: 'directory',
  link: 'link',
  symlink: 'link',
};

/** Also by the header's checksum, since the oldest format has no magic (POSIX pax, "ustar Interchange Format"). */
export function looksLikeTar(head: Buffer): boolean {
  if (head.length < 512) return false;
  if (/^ustar[\0 ]/.test(head.toString('latin1', 257, 263))) return true;
  const stated = parseInt(head.toString('latin1', 148, 156), 8);
  const add = (sum: number, byte: number, at: number): number => sum + (at >= 148 && at < 156 ? 0x20 : byte);
  return stated > 0 && stated === head.subarray(0, 512).reduce(add, 0);
}

/** Yields each entry once all of it has passed. Throws TarError for bad content, and the input's own errors as they are. */
export async function* readTar(input: Readable, headBytes: number): AsyncGenerator<TarEntry> {
  const archive = extract({ allowUnknownFormat: true } as Parameters<typeof extract>[0]);
  let inputError: unknown;
  input
    .on('error', (error) => archive.destroy((inputError = error)))
    .pipe(archive as unknown as NodeJS.WritableStream);
  try {
    for await (const entry of archive) {
      const chunks: Buffer[] = [];
      let passed = 0;
      for await (const chunk of entry as AsyncIterable<Buffer>) {
        if (passed < headBytes) chunks.push(chunk);
        passed += chunk.length;
      }
      const { name, type, size, mtime, pax, byteOffset } = entry.header as Header & { byteOffset: number };
      const records = (pax ?? {}) as Record<string, unknown>;
      const isSparse = Object.keys(records).some((key) => key.startsWith('GNU.sparse.'));
      yield {
        type: isSparse ? 'sparse' : type ? (TYPES[type] ?? 'other') : gnuTypeOf(name),
        path: withoutNul((records['GNU.sparse.name'] as string | undefined) ?? name).replace(/^(\.\/)+/, ''),
        size,
        modified: new Date(Math.min(LAST_DATE, Math.max(0, mtime.getTime() || 0))),
        pax: Object.fromEntries(
          Object.entries(records).map(([key, value]) => [key, withoutNul(String(value))]),
        ),
        offset: byteOffset,
        head: chunks.length === 1 && chunks[0] ? chunks[0] : Buffer.concat(chunks),
      };
    }
  } catch (error) {
    throw inputError ?? new TarError((error as Error).message.replace(/\..*/, '').toLowerCase());
  } finally {
    input.destroy();
  }
}

export function writeTar(entries: AsyncIterable<NewTarEntry> | Iterable<NewTarEntry>): AsyncIterable<Buffer> {
  const archive = pack();
  async function feed(): Promise<void> {
    for await (const { path, size, modified, pax, content } of entries) {
      const sink = archive.entry({ name: path, type: 'file', size, mtime: modified, pax });
      const closed = new Promise<void>((resolve) => sink.on('close', resolve).on('error', () => resolve()));
      for await (const chunk of content) {
        // Node's fetch stalls for good on an empty chunk of a request body.
        if (chunk.length === 0) continue;
        if (!sink.write(chunk))
          await Promise.race([closed, new Promise<void>((resolve) => sink.once('drain', resolve))]);
        if (archive.destroyed) return;
      }
      sink.end(undefined);
      await closed;
    }
    archive.finalize();
  }
  feed().catch((error: Error) => archive.destroy(error));
  return inLargePieces(archive as AsyncIterable<Buffer>);
}

/** Each header and padding would otherwise be a write, and an HTTP chunk for the other side to parse. */
async function* inLargePieces(content: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  let [pieces, size]: [Buffer[], number] = [[], 0];
  for await (const piece of content) {
    pieces.push(piece);
    if ((size += piece.length) < PIECE_BYTES) continue;
    yield pieces.length === 1 ? piece : Buffer.concat(pieces, size);
    [pieces, size] = [[], 0];
  }
  if (size > 0) yield Buffer.concat(pieces, size);
}

/** tar-stream has no name for GNU's own types: a sparse or continued file, or a folder of an incremental backup. */
function gnuTypeOf(name: string): TarEntry['type'] {
  return name.endsWith('/') ? 'directory' : 'sparse';
}

function withoutNul(text: string): string {
  return text.replaceAll('\0', '\uFFFD');
}
