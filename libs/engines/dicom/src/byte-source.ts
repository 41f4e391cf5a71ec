// The lowest layer: bytes that can be read by range, wherever they are.
import { open } from 'node:fs/promises';
import { DicomError } from './dicom-error';

/** A read may be a network request, so callers ask for big ranges. */
export interface ByteSource {
  size: number;
  read(offset: number, length: number): Promise<Buffer>;
}

const CHUNK_BYTES = 2 ** 20;

export function bufferSource(buffer: Buffer): ByteSource {
  return { size: buffer.length, read: async (offset, length) => buffer.subarray(offset, offset + length) };
}

export function sliceSource(source: ByteSource, offset: number, size: number): ByteSource {
  return { size, read: (at, length) => source.read(offset + at, Math.max(0, Math.min(length, size - at))) };
}

export async function openFileSource(path: string): Promise<ByteSource & { close(): Promise<void> }> {
  const file = await open(path, 'r');
  const { size } = await file.stat().catch(async (error: unknown) => {
    await file.close();
    throw error;
  });
  async function read(offset: number, length: number): Promise<Buffer> {
    const bytes = Buffer.allocUnsafe(Math.max(0, Math.min(length, size - offset)));
    let filled = 0;
    while (filled < bytes.length) {
      const { bytesRead } = await file.read(bytes, filled, bytes.length - filled, offset + filled);
      if (bytesRead === 0) break;
      filled += bytesRead;
    }
    return bytes.subarray(0, filled);
  }
  return { size, read, close: () => file.close() };
}

/** Reads a range that lies within the source's size. */
export async function readExactly(source: ByteSource, offset: number, length: number): Promise<Buffer> {
  const bytes = length > 0 ? await source.read(offset, length) : Buffer.alloc(0);
  if (bytes.length < length) throw new DicomError('The file became shorter while it was being read.');
  return bytes;
}

export function readHead(source: ByteSource, length: number): Promise<Buffer> {
  return readExactly(source, 0, Math.min(length, source.size));
}

export async function* readChunks(source: ByteSource, start = 0, end = source.size): AsyncGenerator<Buffer> {
  for (let at = start; at < end; at += CHUNK_BYTES)
    yield await readExactly(source, at, Math.min(CHUNK_BYTES, end - at));
}

/** The same source, which answers from `head` (its first bytes) where it can. */
export function withHead(source: ByteSource, head: Buffer): ByteSource {
  return {
    size: source.size,
    read: async (offset, length) =>
      offset + length <= head.length ? head.subarray(offset, offset + length) : source.read(offset, length),
  };
}
