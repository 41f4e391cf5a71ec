import { readTar, TarError, type TarEntry } from '@larmor/archive';
import { inParallel } from '@larmor/concurrency';
import { ENTRY_NOTE, entryNoteSchema, LIMITS, type EntryNote } from '@larmor/contracts';
import { FIRST_WINDOW_BYTES, withHead, type ByteSource } from '@larmor/dicom';
import type { ExternalStorage } from '@larmor/external-storage';
import { packedSource, type ListedFile, type ScanResult } from '@larmor/imports';
import type { PackedFile } from '@larmor/intake';
import type { BlobStore } from '@larmor/storage';
import { openPlace } from '@larmor/storages';
import { threadContext } from '@larmor/threads';
import { BatchScanner } from './batch-scanner';
import type { ScanTask } from './scan-task';

/** Enough for most headers. More is fetched when one is longer. */
const STORAGE_HEAD_BYTES = 64 * 1024;
const READS_AT_ONCE = 8;

export default async function scanBatch(task: ScanTask): Promise<ScanResult> {
  const context = await threadContext();
  const scanner = new BatchScanner(task, context);
  const { batch } = task;
  if ('place' in batch) await scanListing(scanner, await openPlace(batch.place, context.secret), batch.files);
  else if (batch.packed) await scanPacked(scanner, context.blobs, batch.blobKey, batch.packed);
  else await scanUpload(scanner, context.blobs, batch.blobKey);
  return scanner.result();
}

/** One sequential read, since nearly every header lies within the first window of its file. */
async function scanUpload(scanner: BatchScanner, blobs: BlobStore, key: string): Promise<void> {
  let count = 0;
  try {
    for await (const entry of readTar(await blobs.stream(key), FIRST_WINDOW_BYTES)) {
      if (entry.type === 'directory') continue;
      if (++count > LIMITS.filesPerUpload)
        throw new TarError(`it has more than ${LIMITS.filesPerUpload} files`);
      const { path, size, modified, offset, head } = entry;
      const source = packedSource(blobs, key, { offset, size });
      await scanner.add({ path, size, modified }, withHead(source, head), offset, noteOf(entry));
    }
  } catch (error) {
    if (!(error instanceof TarError)) throw error;
    const reason = `The rest of this upload cannot be read as a tar stream: ${error.message}.`;
    scanner.refuse('(upload)', { status: 'failed', code: 'bad-upload', reason });
  }
}

async function scanPacked(
  scanner: BatchScanner,
  blobs: BlobStore,
  key: string,
  files: PackedFile[],
): Promise<void> {
  const modified = new Date();
  await inParallel(files, READS_AT_ONCE, ({ path, offset, size, ...note }) => {
    const source = withLazyHead(packedSource(blobs, key, { offset, size }));
    return scanner.add({ path, size, modified }, source, offset, note);
  });
}

/** Nothing is fetched for a file that its name alone rules out. */
function withLazyHead(source: ByteSource): ByteSource {
  let head: Promise<Buffer> | undefined;
  const read = async (at: number, length: number): Promise<Buffer> =>
    at + length > STORAGE_HEAD_BYTES
      ? source.read(at, length)
      : (await (head ??= source.read(0, STORAGE_HEAD_BYTES))).subarray(at, at + length);
  return { size: source.size, read };
}

async function scanListing(
  scanner: BatchScanner,
  storage: ExternalStorage,
  files: ListedFile[],
): Promise<void> {
  await inParallel(files, READS_AT_ONCE, async (file) => {
    const { path } = file;
    if (file.problem !== undefined) {
      return scanner.refuse(path, {
        status: file.status,
        code: file.status === 'failed' ? 'unreadable' : 'not-a-file',
        reason: file.problem,
      });
    }
    const { size, modified, created } = file;
    const fetch = (offset: number, length: number): Promise<Buffer> =>
      storage.read(path, { offset, length: Math.min(length, size - offset) });
    await scanner.add(
      { path, size, modified: new Date(modified), created: created ? new Date(created) : undefined },
      withLazyHead({ size, read: fetch }),
      0,
      {},
    );
  });
}

function noteOf({ type, pax }: TarEntry): EntryNote {
  if (type !== 'file')
    return { unsent: { status: 'skipped', code: 'not-a-file', reason: 'Not a regular file.' } };
  try {
    const storable = (_: string, value: unknown): unknown =>
      typeof value === 'string' ? value.replace(/\0|\p{Cs}/gu, '\uFFFD') : value;
    return pax[ENTRY_NOTE] ? entryNoteSchema.parse(JSON.parse(pax[ENTRY_NOTE], storable)) : {};
  } catch {
    return {
      unsent: { status: 'failed', code: 'bad-upload', reason: `Its ${ENTRY_NOTE} header is not valid.` },
    };
  }
}
