// Files that lie end to end in one blob.
import type { ByteSource } from '@larmor/dicom';
import type { BlobInfo, BlobStore, Content } from '@larmor/storage';
import type { PackedFile } from '@larmor/intake';

const BATCH = { files: 1000, bytes: 256 * 1024 * 1024 };

export interface Pack {
  blob: BlobInfo;
  files: PackedFile[];
}

/** Stores files end to end, as uploads that need no tar headers and so no sizes beforehand. Each is read in turn. */
export async function* packFiles(
  blobs: BlobStore,
  newKey: () => string,
  source: AsyncIterable<{ path: string; content: Content }>,
): AsyncGenerator<Pack> {
  const queue = source[Symbol.asyncIterator]();
  let next = await queue.next();
  async function* fill(files: PackedFile[]): AsyncGenerator<Buffer> {
    for (
      let end = 0;
      !next.done && files.length < BATCH.files && end < BATCH.bytes;
      next = await queue.next()
    ) {
      const offset = end;
      for await (const chunk of next.value.content) {
        end += chunk.length;
        yield chunk;
      }
      files.push({ path: next.value.path, offset, size: end - offset });
    }
  }
  while (!next.done) {
    const files: PackedFile[] = [];
    yield { blob: await blobs.put(newKey(), fill(files)), files };
  }
}

export function packedSource(
  blobs: BlobStore,
  key: string,
  { offset, size }: Pick<PackedFile, 'offset' | 'size'>,
): ByteSource {
  return {
    size,
    read: (at, length) => blobs.read(key, { offset: offset + at, length: Math.min(length, size - at) }),
  };
}
