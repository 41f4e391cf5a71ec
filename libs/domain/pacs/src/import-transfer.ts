// Turns a transfer's series into imports as they become complete. Those then take the same path as any other.
import { publish } from '@larmor/bus';
import type { SiteSecret } from '@larmor/config';
import type { Queries } from '@larmor/db';
import type { NewReceipt } from '@larmor/imports';
import { allowsProject } from './grants';
import { getNode } from './nodes';
import { failRequest, ownerOfRequest } from './pull-requests';
import { HOLDS } from './route-transfer';
import { sortedUpTo } from './spools';
import type { TransferBatchRow, TransferRow } from './tables';
import {
  batchesOf,
  divertTransfer,
  endTransfer,
  findTransfer,
  importBatches,
  lockTransfersOf,
  routingOf,
} from './transfers';

/** How soon to look again while a spool may still hold more of a series. */
const RECHECK_MS = 400;

/** A series that was pushed is complete once nothing of it has come for `quietMs`. */
export async function importCompleteSeries(
  tx: Queries,
  secret: SiteSecret,
  id: string,
  quietMs: number,
): Promise<void> {
  const { nodeId } = (await findTransfer(tx, { id })) ?? {};
  if (!nodeId) return;
  await lockTransfersOf(tx, nodeId);
  const transfer = await findTransfer(tx, { id });
  if (!transfer?.projectId || (transfer.pullRequestId && !transfer.completeAt)) return;
  const batches = await batchesOf(tx, id);
  const completions = completionsOf(transfer, batches, quietMs);
  const upTo = (await sortedUpTo(tx, nodeId)).getTime();
  const later = [...completions.values()].filter((time) => time > upTo);
  const complete = batches.filter(({ seriesKey }) => (completions.get(seriesKey) ?? 0) <= upTo);
  if (complete.length > 0 && !(await importOrHold(tx, secret, transfer, transfer.projectId, complete)))
    return;
  if (later.length > 0) {
    const soonest = later.reduce((a, b) => Math.min(a, b));
    return publish(
      tx,
      'transfer.due',
      { transfer_id: id },
      new Date(Math.max(soonest, Date.now() + RECHECK_MS)),
    );
  }
  await reportShortfall(tx, transfer, batches);
  await endTransfer(tx, id);
}

/** When each series is complete. A pull is so as a whole, even if nothing of it has been sorted yet. */
function completionsOf(
  { completeAt }: TransferRow,
  batches: TransferBatchRow[],
  quietMs: number,
): Map<string, number> {
  const completions = new Map<string, number>(completeAt ? [['', completeAt.getTime()]] : []);
  for (const { seriesKey, receivedAt } of batches) {
    const time = completeAt?.getTime() ?? receivedAt.getTime() + quietMs;
    completions.set(seriesKey, Math.max(time, completions.get(seriesKey) ?? 0));
  }
  return completions;
}

/** False if it is held, because the project or the leave to reach it has gone meanwhile. */
async function importOrHold(
  tx: Queries,
  secret: SiteSecret,
  transfer: TransferRow,
  projectId: string,
  batches: TransferBatchRow[],
): Promise<boolean> {
  const { nodeId, pullRequestId } = transfer;
  const node = await getNode(tx, nodeId);
  if (!(await allowsProject(tx, node, pullRequestId ? 'pull' : 'send', projectId))) {
    await divertTransfer(tx, transfer, 'not-allowed', HOLDS['not-allowed']);
    if (pullRequestId) await failRequest(tx, pullRequestId, 'not-allowed', HOLDS['not-allowed']);
    return false;
  }
  const origin: Omit<NewReceipt, 'projectId'> = pullRequestId
    ? {
        via: 'pull',
        title: `Pull from ${node.label}`,
        ownerId: await ownerOfRequest(tx, pullRequestId),
        pullRequestId,
      }
    : { via: 'dimse', title: `From ${node.label}`, ownerId: node.ownerId };
  await importBatches(tx, batches, routingOf(transfer, secret).labels, {
    ...origin,
    projectId,
    pacsNodeId: nodeId,
  });
  return true;
}

async function reportShortfall(
  tx: Queries,
  { pullRequestId, expected }: TransferRow,
  batches: TransferBatchRow[],
): Promise<void> {
  const arrived = batches.reduce((sum, { fileCount }) => sum + fileCount, 0);
  if (!pullRequestId || expected === null || arrived >= Math.max(1, expected)) return;
  const reason = `The PACS says that it sent ${expected} instances, and ${arrived} arrived. Check the address that it has for this site's AE title.`;
  await failRequest(tx, pullRequestId, 'incomplete', reason);
}
