// What was received and is in no project. It waits for a site admin to assign or reject it.
import type { NewTarEntry } from '@larmor/archive';
import { notFound, type HeldTransfer, type Page, type PageQuery } from '@larmor/contracts';
import { BY_ID, pageOf, type Database, type Queries } from '@larmor/db';
import { DicomError, readChunks, readDicomUpTo } from '@larmor/dicom';
import { packedSource } from '@larmor/imports';
import type { GivenLabels } from '@larmor/intake';
import type { RunRow } from '@larmor/runs';
import type { BlobStore } from '@larmor/storage';
import { sql } from 'kysely';
import { getNode } from './nodes';
import type { TransferBatchRow, TransferRow } from './tables';
import {
  batchesOf,
  dropBatches,
  endTransfer,
  findTransfer,
  importBatches,
  lockTransfersOf,
} from './transfers';

export type HeldTransferRow = TransferRow &
  Pick<HeldTransfer, 'series' | 'instances' | 'bytes'> & { nodeLabel: string };

/** Oldest first. */
export function listHeldTransfers(db: Queries, query: PageQuery): Promise<Page<HeldTransferRow>> {
  const transfers = db
    .selectFrom('transfer')
    .innerJoin('pacs_node', 'pacs_node.id', 'transfer.nodeId')
    .crossJoinLateral(({ selectFrom }) =>
      selectFrom('transfer_batch')
        .select(({ fn }) => [
          fn.count<number>('seriesKey').distinct().as('series'),
          fn.coalesce(fn.sum<number>('fileCount'), sql.lit(0)).as('instances'),
          fn.coalesce(fn.sum<number>('size'), sql.lit(0)).as('bytes'),
        ])
        .whereRef('transferId', '=', 'transfer.id')
        .as('content'),
    )
    .selectAll(['transfer', 'content'])
    .select('pacs_node.label as nodeLabel')
    .where('heldCode', 'is not', null);
  return pageOf(transfers, BY_ID, query, 'transfer');
}

export async function countHeldTransfers(db: Queries): Promise<number> {
  const { count } = await db
    .selectFrom('transfer')
    .select(({ fn }) => fn.countAll<number>().as('count'))
    .where('heldCode', 'is not', null)
    .executeTakeFirstOrThrow();
  return count;
}

/** From its first instance. Read each time, so that these values are nowhere but under incoming/. */
export async function studyOf(
  db: Queries,
  blobs: BlobStore,
  transferId: string,
): Promise<HeldTransfer['study']> {
  const batches = db.selectFrom('transfer_batch').selectAll().where('transferId', '=', transferId);
  const batch = await batches.orderBy('id').limit(1).executeTakeFirst();
  const file = batch?.listing[0];
  if (!batch || !file) return null;
  try {
    const { dataSet } = await readDicomUpTo(packedSource(blobs, batch.blobKey, file), 0x0010);
    const text = (keyword: string): string => dataSet.text(keyword) ?? '';
    return {
      patient_id: text('PatientID'),
      accession: text('AccessionNumber'),
      date: text('StudyDate'),
      description: text('StudyDescription'),
    };
  } catch (error) {
    // Its blob is gone if it was assigned or rejected a moment ago.
    if (error instanceof DicomError || !(await batches.where('id', '=', batch.id).executeTakeFirst()))
      return null;
    throw error;
  }
}

/** As they came, and numbered. */
export async function heldInstancesOf(db: Queries, blobs: BlobStore, id: string): Promise<NewTarEntry[]> {
  await requireHeld(db, id);
  const files = (await batchesOf(db, id)).flatMap((batch) => batch.listing.map((file) => ({ batch, file })));
  return files.map(({ batch, file }, index) => ({
    path: `${index + 1}.dcm`,
    size: file.size,
    modified: batch.receivedAt,
    content: readChunks(packedSource(blobs, batch.blobKey, file)),
  }));
}

export function assignTransfer(
  db: Database,
  id: string,
  { labels, ...destination }: { projectId: string; ownerId: string; labels: GivenLabels },
): Promise<RunRow> {
  return release(db, id, async (tx, batches, pacsNodeId) => {
    const title = `From ${(await getNode(tx, pacsNodeId)).label}`;
    return importBatches(tx, batches, labels, { ...destination, via: 'dimse', title, pacsNodeId });
  });
}

export async function rejectTransfer(db: Database, blobs: BlobStore, id: string): Promise<void> {
  const dropped = await release(db, id, async (tx, batches) => {
    await dropBatches(tx, batches);
    return batches;
  });
  for (const { blobKey } of dropped) await blobs.delete(blobKey);
}

/** Ends it, once `take` has taken its batches away. */
function release<T>(
  db: Database,
  id: string,
  take: (tx: Queries, batches: TransferBatchRow[], nodeId: string) => Promise<T>,
): Promise<T> {
  return db.inTransaction(async (tx) => {
    await lockTransfersOf(tx, (await requireHeld(tx, id)).nodeId);
    const { nodeId } = await requireHeld(tx, id);
    const result = await take(tx, await batchesOf(tx, id), nodeId);
    await endTransfer(tx, id);
    return result;
  });
}

async function requireHeld(db: Queries, id: string): Promise<TransferRow> {
  const transfer = await findTransfer(db, { id });
  if (!transfer?.heldCode) throw notFound(`There is no held transfer with id ${id}.`);
  return transfer;
}
