// What a sender pushed may be the only copy, so what its import could not store goes back to being held.
import type { Database } from '@larmor/db';
import { markItemsReturned, packFiles, unstoredItems, type Pack, type UnstoredItem } from '@larmor/imports';
import { getRun, lockRun, type RunRow } from '@larmor/runs';
import type { BlobStore, Content } from '@larmor/storage';
import { addBatch, holdTransfer, lockTransfersOf, newBatchBlobKey, openTransfer } from './transfers';

const RETURNED = 'It was not stored, so it is held for a site admin: see "larmor pacs held".';

export async function returnUnstored(
  db: Database,
  blobs: BlobStore,
  { id: runId, pacsNodeId: nodeId }: RunRow,
): Promise<void> {
  const items = await unstoredItems(db, runId);
  if (!items[0] || !nodeId) return;
  const reason = `The import ${runId} did not store it. ${items[0].reason}`;
  const packs: Pack[] = [];
  for await (const pack of packFiles(blobs, newBatchBlobKey, contentsOf(blobs, items))) packs.push(pack);

  const isFirst = await db.inTransaction(async (tx) => {
    await lockTransfersOf(tx, nodeId);
    await lockRun(tx, runId);
    if (!(await markItemsReturned(tx, items, RETURNED))) return false;
    const transfer = await openTransfer(tx, { nodeId, calledAe: '' });
    for (const pack of packs) await addBatch(tx, transfer.id, '', pack, new Date());
    await holdTransfer(tx, transfer, 'not-stored', reason);
    return true;
  });
  if (isFirst) return;
  for (const { blob } of packs) await blobs.delete(blob.key);
  await returnUnstored(db, blobs, await getRun(db, runId));
}

async function* contentsOf(
  blobs: BlobStore,
  items: UnstoredItem[],
): AsyncGenerator<{ path: string; content: Content }> {
  for (const { path, blobKey, offset, size } of items)
    yield { path, content: await blobs.stream(blobKey, { offset, length: size }) };
}
