// What a sender pushed may be the only copy, so what its import could not store goes back to being held.
import { Prisma, type Database } from '@larmor/db';
import type { ImportItemRow } from '@larmor/imports';
import { addBatch, holdTransfer, lockTransfersOf, newTransferKey, packFiles, type Pack } from '@larmor/pacs';
import { lockRun, type RunRow } from '@larmor/runs';
import type { BlobStore, Content } from '@larmor/storage';

/** An item like this keeps its upload until it has been returned, which clears its `uploadId`. */
export const UNSTORED = Prisma.raw("(status = 'failed' OR code = 'cancelled')");

const RETURNED = 'It was not stored, so it is held for a site admin: see "larmor pacs held".';

type Item = ImportItemRow & { blobKey: string };

export async function returnUnstored(
  db: Database,
  blobs: BlobStore,
  { id: runId, pacsNodeId: nodeId }: RunRow,
): Promise<void> {
  const items = await db.$queryRaw<Item[]>`
    SELECT item.*, "blobKey" FROM import_item item JOIN upload ON upload.id = "uploadId"
    WHERE item."runId" = ${runId}::uuid AND ${UNSTORED} AND "blobKey" IS NOT NULL ORDER BY item.id`;
  if (!items[0] || !nodeId) return;
  const reason = `The import ${runId} did not store it. ${items[0].reason}`;
  const packs: Pack[] = [];
  for await (const pack of packFiles(blobs, newTransferKey, contentsOf(blobs, items))) packs.push(pack);

  const ids = items.map(({ id }) => id);
  const isFirst = await db.inTransaction(async (tx) => {
    await lockTransfersOf(tx, nodeId);
    await lockRun(tx, runId);
    const kept =
      await tx.$executeRaw`SELECT FROM import_item WHERE id = ANY (${ids}::bigint[]) AND "uploadId" IS NOT NULL`;
    if (kept < ids.length) return false;
    await tx.$executeRaw`UPDATE import_item SET "uploadId" = NULL, warnings = warnings || ${RETURNED}::text WHERE id = ANY (${ids}::bigint[])`;
    const transfer = await tx.transfer.create({ data: { nodeId, calledAe: '' } });
    for (const pack of packs) await addBatch(tx, transfer.id, '', pack, new Date());
    await holdTransfer(tx, transfer, 'not-stored', reason);
    return true;
  });
  if (isFirst) return;
  for (const { blob } of packs) await blobs.delete(blob.key);
  await returnUnstored(db, blobs, await db.run.findUniqueOrThrow({ where: { id: runId } }));
}

async function* contentsOf(
  blobs: BlobStore,
  items: Item[],
): AsyncGenerator<{ path: string; content: Content }> {
  for (const { path, blobKey, offset, size } of items)
    yield { path, content: await blobs.stream(blobKey, { offset: Number(offset), length: Number(size) }) };
}
