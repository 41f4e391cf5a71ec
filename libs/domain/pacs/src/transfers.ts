// The steps on a transfer, which is what has come of one study and is in no import yet. All need `lockTransfersOf`.
import { publish } from '@larmor/bus';
import type { SiteSecret } from '@larmor/config';
import { anyOf, json, lockName, newId, type Queries } from '@larmor/db';
import { addPack, openReceipt, sealImport, type NewReceipt, type Pack } from '@larmor/imports';
import type { GivenLabels } from '@larmor/intake';
import type { RunRow } from '@larmor/runs';
import { newIncomingKey } from '@larmor/storage';
import type { Insertable } from 'kysely';
import type { TransferBatchRow, TransferRow, TransferTable } from './tables';

export interface TransferRouting {
  text?: string;
  labels?: GivenLabels;
}

export function newBatchBlobKey(): string {
  return newIncomingKey('pacs');
}

/** Whoever changes a node's transfers holds this, and takes it before any run's lock. */
export function lockTransfersOf(tx: Queries, nodeId: string): Promise<void> {
  return lockName(tx, `transfers ${nodeId}`);
}

export function routingOf({ routing }: Pick<TransferRow, 'routing'>, secret: SiteSecret): TransferRouting {
  return routing ? (JSON.parse(secret.decrypt(routing)) as TransferRouting) : {};
}

export function findTransfer(
  db: Queries,
  name: { id: string } | { key: string },
): Promise<TransferRow | undefined> {
  return db
    .selectFrom('transfer')
    .selectAll()
    .where(({ and }) => and(name))
    .executeTakeFirst();
}

/** Oldest first. */
export function batchesOf(db: Queries, transferId: string): Promise<TransferBatchRow[]> {
  return db
    .selectFrom('transfer_batch')
    .selectAll()
    .where('transferId', '=', transferId)
    .orderBy('id')
    .execute();
}

export function openTransfer(
  tx: Queries,
  transfer: Omit<Insertable<TransferTable>, 'id'>,
): Promise<TransferRow> {
  return tx
    .insertInto('transfer')
    .values({ ...transfer, id: newId() })
    .returningAll()
    .executeTakeFirstOrThrow();
}

export async function addBatch(
  tx: Queries,
  transferId: string,
  seriesKey: string,
  { blob, files }: Pack,
  receivedAt: Date,
): Promise<void> {
  const content = { blobKey: blob.key, size: blob.size, hash: blob.sha256, listing: json(files) };
  await tx
    .insertInto('transfer_batch')
    .values({ id: newId(), transferId, seriesKey, ...content, fileCount: files.length, receivedAt })
    .execute();
}

/** The blobs pass from the transfer to the import in this one transaction. */
export async function importBatches(
  tx: Queries,
  batches: TransferBatchRow[],
  labels: GivenLabels | undefined,
  receipt: NewReceipt,
): Promise<RunRow> {
  const run = await openReceipt(tx, receipt);
  for (const { blobKey: key, size, hash: sha256, listing } of batches) {
    // In the items, not in the import's rules: all of a project's members can read those, and a label may be a name.
    const files = listing.map((file) => ({ ...file, labels }));
    await addPack(tx, run.id, { blob: { key, size, sha256 }, files });
  }
  await dropBatches(tx, batches);
  return sealImport(tx, run);
}

export async function dropBatches(tx: Queries, batches: TransferBatchRow[]): Promise<void> {
  await tx
    .deleteFrom('transfer_batch')
    .where('id', '=', anyOf(batches.map(({ id }) => id)))
    .execute();
}

export async function holdTransfer(
  tx: Queries,
  { id, nodeId }: TransferRow,
  heldCode: string,
  heldReason: string,
): Promise<void> {
  await tx
    .updateTable('transfer')
    .set({ projectId: null, heldCode, heldReason })
    .where('id', '=', id)
    .execute();
  await publish(tx, 'transfer.held', { transfer_id: id, pacs_id: nodeId });
}

/** Holds one that was on its way into a project. Later instances no longer join it, and no pull waits for it. */
export async function divertTransfer(
  tx: Queries,
  transfer: TransferRow,
  code: string,
  reason: string,
): Promise<void> {
  await tx
    .updateTable('transfer')
    .set({ key: null, pullRequestId: null })
    .where('id', '=', transfer.id)
    .execute();
  await holdTransfer(tx, transfer, code, reason);
}

/** Once it has no batches. Instances that come later make a new transfer. */
export async function endTransfer(tx: Queries, id: string): Promise<void> {
  await tx.deleteFrom('transfer').where('id', '=', id).execute();
}
