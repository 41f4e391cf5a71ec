import { inBatches, inParallel } from '@larmor/concurrency';
import { bufferSource, sliceSource, type ByteSource } from '@larmor/dicom';
import { StorageError, type ExternalStorage } from '@larmor/external-storage';
import type { Opened, UnitReader } from '@larmor/intake';
import type { BlobStore } from '@larmor/storage';
import type { RawItem } from './stage-task';

const BATCH = { files: 500, bytes: 4 * 1024 * 1024 };
const MOST_PRELOADED_BYTES = 16 * 1024 * 1024;
const BRIDGED_GAP_BYTES = 16 * 1024;
const READS_AT_ONCE = 16;
/** A listing and a look at one file may round its time differently. */
const CLOCK_STEP_MS = 1000;

interface Span {
  blobKey: string;
  offset: number;
  length: number;
  items: RawItem[];
}

export interface RawUnit {
  items: RawItem[];
  size: number;
  read: UnitReader<RawItem>;
}

/** Small units are fetched ahead and together, in the order in which their bytes lie. A large one is read as it is staged. */
export async function* rawUnits(
  units: RawItem[][],
  blobs: BlobStore,
  storage?: ExternalStorage,
): AsyncGenerator<RawUnit> {
  async function* readAsNeeded(items: RawItem[]): AsyncGenerator<Opened<RawItem>> {
    for await (const batch of inBatches(items, BATCH))
      yield* (await fetchAhead(batch, blobs, storage))(batch);
  }
  const sized = units
    .filter((items) => items.length > 0)
    .sort(([a], [b]) => (a!.blobKey ?? '').localeCompare(b!.blobKey ?? '') || a!.offset - b!.offset)
    .map((items) => ({ items, size: items.reduce((sum, { size }) => sum + size, 0) }));
  for await (const batch of inBatches(sized, BATCH)) {
    const isLarge = batch.some(({ size }) => size > BATCH.bytes);
    const items = batch.flatMap(({ items }) => items);
    const read = isLarge ? readAsNeeded : await fetchAhead(items, blobs, storage);
    for (const unit of batch) yield { ...unit, read };
  }
}

/** Neighbours come in one read. A very large item is only opened. */
async function fetchAhead(
  items: RawItem[],
  blobs: BlobStore,
  storage?: ExternalStorage,
): Promise<(wanted: RawItem[]) => Opened<RawItem>[]> {
  const sources = new Map<RawItem, ByteSource>();
  await inParallel(spansOf(items), READS_AT_ONCE, async (span) => {
    const source = await preloaded({
      size: span.length,
      read: (at, length) => blobs.read(span.blobKey, { offset: span.offset + at, length }),
    });
    for (const item of span.items)
      sources.set(item, sliceSource(source, item.offset - span.offset, item.size));
  });
  if (storage) {
    const inStorage = items.filter(({ blobKey }) => !blobKey);
    await inParallel(
      inStorage,
      READS_AT_ONCE,
      async (item) => void sources.set(item, await fromStorage(storage, item)),
    );
  }
  return (wanted) =>
    wanted.map((file) => {
      const content = sources.get(file);
      if (!content) throw new Error('An item that is still pending has lost its upload.');
      return { file, content, size: file.size };
    });
}

async function preloaded(source: ByteSource): Promise<ByteSource> {
  return source.size <= MOST_PRELOADED_BYTES ? bufferSource(await source.read(0, source.size)) : source;
}

/** It was grouped by what it held when it was scanned, so it must still be that file. A fault shows when it is read. */
async function fromStorage(storage: ExternalStorage, { path, size, modified }: RawItem): Promise<ByteSource> {
  try {
    const source = await preloaded({
      size,
      read: (offset, length) => storage.read(path, { offset, length: Math.min(length, size - offset) }),
    });
    const now = await storage.stat(path);
    // What Larmor wrote to S3 has its own time, though a listing shows the time of upload.
    const drift = (now?.modified.getTime() ?? NaN) - modified.getTime();
    if (now?.size === size && (now.sha256 ? drift : Math.abs(drift)) < CLOCK_STEP_MS) return source;
    throw new StorageError('changed', 'It was changed or deleted while it was being imported.');
  } catch (error) {
    return { size, read: () => Promise.reject(error) };
  }
}

function spansOf(items: RawItem[]): Span[] {
  const spans: Span[] = [];
  const lastOf = new Map<string, Span>();
  for (const item of items.toSorted((a, b) => a.offset - b.offset)) {
    if (!item.blobKey) continue;
    const last = lastOf.get(item.blobKey);
    if (last && item.offset - (last.offset + last.length) <= BRIDGED_GAP_BYTES) {
      last.length = Math.max(last.length, item.offset + item.size - last.offset);
      last.items.push(item);
      continue;
    }
    const span = { blobKey: item.blobKey, offset: item.offset, length: item.size, items: [item] };
    spans.push(span);
    lastOf.set(item.blobKey, span);
  }
  return spans;
}
