// Turns what other systems have sent into imports, which then take the same path as any other.
import { publish } from '@larmor/bus';
import type { SiteSecret } from '@larmor/config';
import { asJson, lockName, type Queries } from '@larmor/db';
import { addPack, openReceipt, sealImport, type NewReceipt, type Pack } from '@larmor/imports';
import type { GivenLabels, PackedFile } from '@larmor/intake';
import type { RunRow } from '@larmor/runs';
import { newIncomingKey } from '@larmor/storage';
import type { TransferBatchRow, TransferRow } from './tables';

export interface TransferRouting {
  text?: string;
  labels?: GivenLabels;
}

export function newTransferKey(): string {
  return newIncomingKey('pacs');
}

/** Whoever changes a node's transfers holds this, and takes it before any run's lock. */
export function lockTransfersOf(tx: Queries, nodeId: string): Promise<void> {
  return lockName(tx, `transfers ${nodeId}`);
}

export function routingOf({ routing }: TransferRow, secret: SiteSecret): TransferRouting {
  return routing ? (JSON.parse(secret.decrypt(routing)) as TransferRouting) : {};
}

export async function addBatch(
  tx: Queries,
  transferId: string,
  seriesKey: string,
  { blob, files }: Pack,
  receivedAt: Date,
): Promise<void> {
  const content = { blobKey: blob.key, size: blob.size, hash: blob.sha256, listing: asJson(files) };
  await tx.transferBatch.createMany({
    data: { transferId, seriesKey, ...content, fileCount: files.length, receivedAt },
  });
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
    const files = (listing as unknown as PackedFile[]).map((file) => ({ ...file, labels }));
    await addPack(tx, run.id, { blob: { key, size: Number(size), sha256 }, files });
  }
  await tx.$executeRaw`DELETE FROM transfer_batch WHERE id = ANY (${batches.map(({ id }) => id)}::uuid[])`;
  return sealImport(tx, run);
}

export async function holdTransfer(
  tx: Queries,
  { id, nodeId }: TransferRow,
  heldCode: string,
  heldReason: string,
): Promise<void> {
  await tx.transfer.updateMany({ where: { id }, data: { projectId: null, heldCode, heldReason } });
  await publish(tx, 'transfer.held', { transfer_id: id, pacs_id: nodeId });
}
