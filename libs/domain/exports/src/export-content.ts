// The bytes of an export's items: singly, as one zip, and as they now are at the destination.
import { extendCrc, ZipWriter } from '@larmor/archive';
import { conflict, type Page, type PageQuery, type VerifiedItem } from '@larmor/contracts';
import type { Database, Queries } from '@larmor/db';
import { verify, wasDelivered, type Deliverable, type ExternalStorage } from '@larmor/external-storage';
import { getRun } from '@larmor/runs';
import type { BlobStore } from '@larmor/storage';
import { createHash } from 'node:crypto';
import { listHashedItems, pendingItems, recordExportOutcomes } from './export-items';
import type { ExportItemRow } from './tables';

const SMALL_BYTES = 1024 * 1024;
/** A page of verification ends early once it has read this much, so that no request takes long. */
const VERIFIED_BYTES = 512 * 1024 * 1024;

export function toDeliverable({ id, path, size, hash, modifiedAt }: ExportItemRow): Deliverable {
  return { id, path, size, sha256: hash, modified: modifiedAt.toISOString() };
}

export async function* contentOfItem(
  blobs: BlobStore,
  { blobKey, offset, size: length }: ExportItemRow,
): AsyncGenerator<Buffer> {
  if (!blobKey) throw new Error('An export item has no content.');
  if (length > SMALL_BYTES) yield* await blobs.stream(blobKey, { offset, length });
  else if (length > 0) yield await blobs.read(blobKey, { offset, length });
}

/** Items count as done only once the whole zip is out, so a download that breaks can be started again. */
export async function* deliverAsZip(db: Database, blobs: BlobStore, runId: string): AsyncGenerator<Buffer> {
  const zip = new ZipWriter();
  const ids: number[] = [];
  for await (const item of pendingItems(db, runId)) {
    const crc = await checkedCrc(blobs, item);
    yield* zip.member({ name: item.path, size: item.size, crc }, contentOfItem(blobs, item));
    ids.push(item.id);
  }
  // An export that was cancelled meanwhile must not look like a whole zip.
  if ((await getRun(db, runId)).status !== 'running') throw conflict('The export has ended.');
  yield* zip.end();
  const outcomes = ids.map((id) => ({ id, status: 'done' as const }));
  await db.inTransaction((tx) => recordExportOutcomes(tx, runId, { outcomes, deleted: [] }));
}

/** Reads back one page of what the site delivered. */
export async function verifyDelivered(
  db: Queries,
  runId: string,
  open: () => Promise<ExternalStorage>,
  query: PageQuery,
): Promise<Page<VerifiedItem>> {
  const whole = await listHashedItems(db, runId, query);
  let bytes = 0;
  const limit = whole.items.findIndex(({ size }) => (bytes += size) > VERIFIED_BYTES) + 1;
  const page =
    limit > 0 && limit < whole.items.length ? await listHashedItems(db, runId, { ...query, limit }) : whole;

  const items: VerifiedItem[] = [];
  for (const item of page.items.map((row) => ({ ...row, ...toDeliverable(row) })).filter(wasDelivered))
    items.push(await verify(await open(), item));
  return { ...page, items };
}

async function checkedCrc(blobs: BlobStore, item: ExportItemRow): Promise<number> {
  const hash = createHash('sha256');
  let crc = 0;
  for await (const chunk of contentOfItem(blobs, item)) {
    hash.update(chunk);
    crc = extendCrc(crc, chunk);
  }
  if (hash.digest('hex') !== item.hash)
    throw new Error(`The blob ${item.blobKey} does not match its checksum.`);
  return crc;
}
