import { publish } from '@larmor/bus';
import { SiteConfig, SiteSecret } from '@larmor/config';
import { Database, type Queries } from '@larmor/db';
import type { NewReceipt } from '@larmor/imports';
import {
  allows,
  HOLDS,
  holdTransfer,
  importBatches,
  lockTransfersOf,
  routingOf,
  type PacsNodeRow,
  type TransferBatchRow,
  type TransferRow,
} from '@larmor/pacs';
import { Injectable } from '@nestjs/common';

/** How soon to look again while a spool may still hold more of a series. */
const RECHECK_MS = 400;

type Transfer = TransferRow & { node: PacsNodeRow; batches: TransferBatchRow[] };

/** Imports the series of a transfer as they become complete. */
@Injectable()
export class TransferService {
  constructor(
    private readonly db: Database,
    private readonly secret: SiteSecret,
    private readonly config: SiteConfig,
  ) {}

  async importComplete(id: string): Promise<void> {
    const { nodeId } = (await this.db.transfer.findUnique({ where: { id } })) ?? {};
    if (!nodeId) return;
    await this.db.inTransaction(async (tx) => {
      await lockTransfersOf(tx, nodeId);
      const transfer = await tx.transfer.findUnique({
        where: { id },
        include: { node: true, batches: { orderBy: { id: 'asc' } } },
      });
      if (!transfer?.projectId || (transfer.pullRequestId && !transfer.completeAt)) return;
      const completions = this.completionsOf(transfer);
      const sortedUpTo = await sortedUpToFor(tx, nodeId);
      const later = [...completions.values()].filter((time) => time > sortedUpTo);
      const complete = transfer.batches.filter(
        ({ seriesKey }) => (completions.get(seriesKey) ?? 0) <= sortedUpTo,
      );
      if (complete.length > 0 && !(await this.import(tx, transfer, transfer.projectId, complete))) return;
      if (later.length > 0) {
        const dueAt = new Date(
          Math.max(
            later.reduce((a, b) => Math.min(a, b)),
            Date.now() + RECHECK_MS,
          ),
        );
        return publish(tx, 'transfer.due', { transfer_id: id }, dueAt);
      }
      await reportShortfall(tx, transfer);
      await tx.transfer.delete({ where: { id } });
    });
  }

  /** When each series is complete. A pull is so as a whole, even if nothing of it has been sorted yet. */
  private completionsOf({ batches, completeAt }: Transfer): Map<string, number> {
    const completions = new Map<string, number>(completeAt ? [['', completeAt.getTime()]] : []);
    for (const { seriesKey, receivedAt } of batches) {
      const time = completeAt?.getTime() ?? receivedAt.getTime() + this.config.tuning.dicom.quietMs;
      completions.set(seriesKey, Math.max(time, completions.get(seriesKey) ?? 0));
    }
    return completions;
  }

  /** False if it is held instead, because the project or the leave to reach it has gone meanwhile. */
  private async import(
    tx: Queries,
    transfer: Transfer,
    projectId: string,
    batches: TransferBatchRow[],
  ): Promise<boolean> {
    const { id, node, pullRequestId } = transfer;
    const project = await tx.container.findUniqueOrThrow({ where: { id: projectId } });
    if (!allows(node, pullRequestId ? 'pull' : 'send', project)) {
      await tx.transfer.updateMany({ where: { id }, data: { key: null, pullRequestId: null } });
      await holdTransfer(tx, transfer, 'not-allowed', HOLDS['not-allowed']);
      if (pullRequestId) await failRequest(tx, pullRequestId, 'not-allowed', HOLDS['not-allowed']);
      return false;
    }
    const request =
      pullRequestId &&
      (await tx.pullRequest.findUnique({ where: { id: pullRequestId }, include: { pull: true } }));
    const origin: Omit<NewReceipt, 'projectId'> = request
      ? { via: 'pull', title: `Pull from ${node.label}`, ownerId: request.pull.ownerId, pullRequestId }
      : { via: 'dimse', title: `From ${node.label}`, ownerId: node.ownerId };
    await importBatches(tx, batches, routingOf(transfer, this.secret).labels, {
      ...origin,
      projectId,
      pacsNodeId: node.id,
    });
    return true;
  }
}

/** All that the node sent before this time is in transfers, whichever replica received it. A parked spool holds up nothing. */
async function sortedUpToFor(tx: Queries, nodeId: string): Promise<number> {
  const [row] = await tx.$queryRaw<{ time: Date }[]>`
    SELECT least(clock_timestamp(), min("createdAt") - interval '1 ms') AS time FROM spool
    WHERE "nodeId" = ${nodeId}::uuid AND NOT sorted AND NOT EXISTS (SELECT FROM parked_event WHERE data->>'spool_id' = spool.id::text)`;
  return row?.time.getTime() ?? 0;
}

async function reportShortfall(tx: Queries, { pullRequestId, expected, batches }: Transfer): Promise<void> {
  const arrived = batches.reduce((sum, { fileCount }) => sum + fileCount, 0);
  if (!pullRequestId || expected === null || arrived >= Math.max(1, expected)) return;
  const reason = `The PACS says that it sent ${expected} instances, and ${arrived} arrived. Check the address that it has for this site's AE title.`;
  await failRequest(tx, pullRequestId, 'incomplete', reason);
}

async function failRequest(tx: Queries, id: number, code: string, reason: string): Promise<void> {
  await tx.pullRequest.updateMany({ where: { id, code: null }, data: { code, reason } });
}
