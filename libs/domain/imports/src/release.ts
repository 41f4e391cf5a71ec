// Deletes an import's raw and staged bytes as soon as no item needs them.
import { anyOf, insertRows, type Database, type Queries } from '@larmor/db';
import { lockRun, unfinishedRuns, type RunRow } from '@larmor/runs';
import { newIncomingKey, type BlobStore } from '@larmor/storage';
import { sql } from 'kysely';
import { hasPendingImportItems, QUEUE_TABLES, saveQueue } from './queue';
import type { ImportUnitRow } from './tables';
import { unstoredItems } from './unstored';
import { uploadOf } from './uploads';

type Blob = { id: string; blobKey: string };

export async function releaseUploads(db: Database, blobs: BlobStore, run: RunRow): Promise<void> {
  const spent = await (run.via === 'dimse'
    ? db.inTransaction((tx) => spentPushes(tx, run.id))
    : spentUploads(db, run.id));
  for (const { id, blobKey } of spent) {
    await blobs.delete(blobKey);
    await db.updateTable('upload').set({ blobKey: null }).where('id', '=', id).execute();
  }
}

export async function releaseStagedFiles(db: Database, blobs: BlobStore, runId: string): Promise<void> {
  const spent = await db
    .selectFrom('staged_file')
    .select(['id', 'blobKey'])
    .where('runId', '=', runId)
    .where('lastItem', '=', 0)
    .execute();
  if (spent.length === 0) return;
  for (const { blobKey } of spent) await blobs.delete(blobKey);
  await db
    .deleteFrom('staged_file')
    .where('id', '=', anyOf(spent.map(({ id }) => id)))
    .execute();
}

/** One held file must not keep the raw bytes of all that were uploaded with it. Call when nothing is pending. */
export async function isolateHeldItems(db: Database, blobs: BlobStore, runId: string): Promise<void> {
  for (const upload of await partlySpentUploads(db, runId))
    await copyOpenItems(db, blobs, runId, upload, 'held');
}

/**
 * After a purge. An import that was interrupted may wait for days, and its uploads have the purged files beside those
 * that it still needs. What a sender pushed is on its way, and `spentPushes` decides on that.
 */
export async function releaseSpentBytes(db: Database, blobs: BlobStore, projectIds: string[]): Promise<void> {
  for (const run of await unfinishedRuns(db, projectIds)) {
    if (run.kind !== 'import' || run.via === 'dimse') continue;
    for (const upload of await partlySpentUploads(db, run.id))
      await copyOpenItems(db, blobs, run.id, upload, 'any');
    await releaseUploads(db, blobs, run);
  }
}

function partlySpentUploads(db: Queries, runId: string): Promise<Blob[]> {
  return db
    .selectFrom('import_unit')
    .innerJoin('upload', 'upload.id', 'uploadId')
    .select(({ ref }) => ['upload.id', ref('blobKey').$notNull().as('blobKey')])
    .where('import_unit.runId', '=', runId)
    .where('blobKey', 'is not', null)
    .groupBy('upload.id')
    .having((eb) => eb(eb.fn.sum<number>(sql`held + pending`), '<', eb.ref('itemCount')))
    .execute();
}

/** Gives the queue's space back at once, rather than when Postgres next gets round to it. */
export async function compactQueue(db: Database): Promise<void> {
  await sql`VACUUM (SKIP_LOCKED) ${sql.join(QUEUE_TABLES.map((table) => sql.table(table)))}`.execute(db);
}

function spentUploads(db: Queries, runId: string): Promise<Blob[]> {
  return db
    .selectFrom('upload')
    .select(({ ref }) => ['id', ref('blobKey').$notNull().as('blobKey')])
    .where('runId', '=', runId)
    .where('blobKey', 'is not', null)
    .where('scannedAt', 'is not', null)
    .where(({ not, exists, selectFrom }) =>
      not(exists(selectFrom('import_unit').select('id').whereRef('uploadId', '=', 'upload.id'))),
    )
    .execute();
}

/** What a sender pushed may be the only copy, so it stays until every file is stored, held or returned. */
async function spentPushes(tx: Queries, runId: string): Promise<Blob[]> {
  await lockRun(tx, runId);
  if (await hasPendingImportItems(tx, runId)) return [];
  const needed = new Set((await unstoredItems(tx, runId)).map(({ blobKey }) => blobKey));
  return (await spentUploads(tx, runId)).filter(({ blobKey }) => !needed.has(blobKey));
}

async function copyOpenItems(
  db: Database,
  blobs: BlobStore,
  runId: string,
  { id, blobKey }: Blob,
  which: 'held' | 'any',
): Promise<void> {
  const inUpload = (queries: Queries): Promise<ImportUnitRow[]> =>
    queries.selectFrom('import_unit').selectAll().where('uploadId', '=', id).orderBy('id').execute();
  const parts = await inUpload(db);
  if (parts.length === 0 || (which === 'held' && parts.some(({ pending }) => pending > 0))) return;
  const items = parts.flatMap((part) => part.items);
  async function* content(): AsyncGenerator<Buffer> {
    for (const { offset, size } of items) yield* await blobs.stream(blobKey, { offset, length: size });
  }
  const copy = await blobs.put(newIncomingKey(runId), content());

  const isMoved = await db.inTransaction(async (tx) => {
    const run = await lockRun(tx, runId);
    if ((await inUpload(tx)).map((part) => part.id).join() !== parts.map((part) => part.id).join())
      return false;
    const upload = { ...uploadOf(copy), runId, itemCount: items.length, scannedAt: new Date() };
    await insertRows(tx, 'upload', [upload]);
    let end = 0;
    const raw = parts.map(({ unitId, items }) => ({
      unitId,
      uploadId: upload.id,
      items: items.map((item) => ({ ...item, uploadId: upload.id, offset: (end += item.size) - item.size })),
    }));
    await saveQueue(tx, run, { removed: { raw: parts }, raw });
    return true;
  });
  if (!isMoved) await blobs.delete(copy.key);
}
