// The batches in which an import's files come.
import { publish } from '@larmor/bus';
import { anyOf, insertRows, type NewRow, type Queries } from '@larmor/db';
import type { BlobInfo } from '@larmor/storage';
import { randomUUID } from 'node:crypto';
import type { Pack } from './packs';
import type { ListedFile, UploadRow } from './tables';

type NewUpload = Omit<NewRow<'upload'>, 'runId'>;

export function findUpload(db: Queries, id: string): Promise<UploadRow | undefined> {
  return db.selectFrom('upload').selectAll().where('id', '=', id).executeTakeFirst();
}

export function addTar(tx: Queries, runId: string, id: string, blob: BlobInfo): Promise<void> {
  return addUploads(tx, runId, [{ ...uploadOf(blob), id }]);
}

export function addPack(tx: Queries, runId: string, { blob, files }: Pack): Promise<void> {
  return addUploads(tx, runId, [{ ...uploadOf(blob), listing: files }]);
}

export function addListing(tx: Queries, runId: string, files: ListedFile[]): Promise<void> {
  return addUploads(tx, runId, [
    { id: randomUUID(), size: 0, hash: '', listing: files, fileCount: files.length },
  ]);
}

/** Tars of the members of archives. */
export function addUnpacked(tx: Queries, runId: string, blobs: BlobInfo[]): Promise<void> {
  return addUploads(
    tx,
    runId,
    blobs.map((blob) => ({ ...uploadOf(blob), unpacked: true })),
  );
}

export function uploadOf({ key, size, sha256 }: BlobInfo): NewUpload {
  return { id: randomUUID(), blobKey: key, size, hash: sha256 };
}

export async function countUploads(
  db: Queries,
  runId: string,
): Promise<{ unscanned: number; stored: number; listedFiles: number }> {
  return db
    .selectFrom('upload')
    .select(({ fn, lit }) => [
      fn.countAll<number>().filterWhere('scannedAt', 'is', null).as('unscanned'),
      fn.count<number>('blobKey').as('stored'),
      fn.coalesce(fn.sum<number | null>('fileCount'), lit(0)).as('listedFiles'),
    ])
    .where('runId', '=', runId)
    .executeTakeFirstOrThrow();
}

export async function hasUnscannedUploads(db: Queries, runIds: string[]): Promise<boolean> {
  const unscanned = db
    .selectFrom('upload')
    .select('id')
    .where('runId', '=', anyOf(runIds))
    .where('blobKey', 'is not', null)
    .where('scannedAt', 'is', null);
  return (await unscanned.limit(1).executeTakeFirst()) !== undefined;
}

async function addUploads(tx: Queries, runId: string, uploads: NewUpload[]): Promise<void> {
  await insertRows(
    tx,
    'upload',
    uploads.map((upload) => ({ ...upload, runId })),
  );
  await publish(
    tx,
    'import.uploaded',
    uploads.map(({ id }) => ({ run_id: runId, upload_id: id })),
  );
}
