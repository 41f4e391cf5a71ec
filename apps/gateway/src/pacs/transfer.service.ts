import { writeTar, type NewTarEntry } from '@larmor/archive';
import { SiteSecret } from '@larmor/config';
import {
  badRequest,
  notFound,
  type HeldTransfer,
  type Import,
  type Page,
  type PageQuery,
} from '@larmor/contracts';
import { Database, type Queries } from '@larmor/db';
import { readChunks } from '@larmor/dicom';
import { LIVE } from '@larmor/hierarchy';
import { packedSource } from '@larmor/imports';
import {
  importBatches,
  lockTransfersOf,
  parseRoutingString,
  routingOf,
  type PacsNodeRow,
  type TransferBatchRow,
  type TransferRow,
} from '@larmor/pacs';
import { BlobStore } from '@larmor/storage';
import { Injectable } from '@nestjs/common';
import type { Caller } from '../access/caller';
import { requireSiteAdmin } from '../access/permissions';
import { BY_ID, within } from '../http/paging';
import { ImportService } from '../imports/import.service';
import { filesOf, studyOf } from './transfer-content';

export const HELD_TRANSFER = { heldCode: { not: null } };

type Held = TransferRow & { node: PacsNodeRow; batches: TransferBatchRow[] };

/** What was received and is in no project. No profile has seen it, so it is for site admins alone. */
@Injectable()
export class TransferService {
  constructor(
    private readonly db: Database,
    private readonly blobs: BlobStore,
    private readonly secret: SiteSecret,
    private readonly imports: ImportService,
  ) {}

  async list(caller: Caller, query: PageQuery): Promise<Page<HeldTransfer>> {
    requireSiteAdmin(caller, 'list held transfers');
    const rows = await this.db.transfer.findMany({
      ...within(BY_ID.slice(query), HELD_TRANSFER),
      include: { node: true },
    });
    const page = BY_ID.page(rows, query, (row) => row);
    const items: HeldTransfer[] = [];
    for (const row of page.items) items.push(await this.describe(row));
    return { ...page, items };
  }

  async content(caller: Caller, id: string): Promise<AsyncIterable<Buffer>> {
    requireSiteAdmin(caller, 'download held transfers');
    const { batches } = await held(this.db, id);
    const files = batches.flatMap((batch) => filesOf(batch).map((file) => ({ ...batch, file })));
    return writeTar(
      files.map(({ blobKey, receivedAt, file }, index): NewTarEntry => ({
        path: `${index + 1}.dcm`,
        size: file.size,
        modified: receivedAt,
        content: readChunks(packedSource(this.blobs, blobKey, file)),
      })),
    );
  }

  async assign(caller: Caller, id: string, path: string): Promise<Import> {
    requireSiteAdmin(caller, 'assign held transfers');
    const routing = parseRoutingString(`fw://${path.replace(/^fw:\/\//i, '')}`);
    if (!routing) throw badRequest('path: write it as fw://GROUP/PROJECT[/SUBJECT[/SESSION[/ACQUISITION]]].');
    const group = await this.db.container.findFirst({
      where: { level: 'group', label: routing.group, ...LIVE },
    });
    const project =
      group &&
      (await this.db.container.findFirst({ where: { parentId: group.id, label: routing.project, ...LIVE } }));
    if (!project) throw notFound(`There is no project "${routing.project}" in the group "${routing.group}".`);
    const run = await this.ending(id, (tx, { node, batches }) =>
      importBatches(tx, batches, routing.labels, {
        via: 'dimse',
        title: `From ${node.label}`,
        projectId: project.id,
        ownerId: caller.id,
        pacsNodeId: node.id,
      }),
    );
    return this.imports.get(caller, run.id);
  }

  async reject(caller: Caller, id: string): Promise<void> {
    requireSiteAdmin(caller, 'reject held transfers');
    const keys = await this.ending(id, async (tx, { batches }) => {
      await tx.transferBatch.deleteMany({ where: { transferId: id } });
      return batches.map(({ blobKey }) => blobKey);
    });
    for (const key of keys) await this.blobs.delete(key);
  }

  /** `work` takes the batches away. Instances that come later make a new transfer. */
  private async ending<T>(id: string, work: (tx: Queries, transfer: Held) => Promise<T>): Promise<T> {
    const { nodeId } = await held(this.db, id);
    return this.db.inTransaction(async (tx) => {
      await lockTransfersOf(tx, nodeId);
      const result = await work(tx, await held(tx, id));
      await tx.transfer.delete({ where: { id } });
      return result;
    });
  }

  private async describe(transfer: TransferRow & { node: PacsNodeRow }): Promise<HeldTransfer> {
    const { id, node } = transfer;
    const series = await this.db.transferBatch.groupBy({
      by: ['seriesKey'],
      where: { transferId: id },
      _sum: { fileCount: true, size: true },
    });
    return {
      id,
      pacs: { id: node.id, label: node.label },
      called_ae: transfer.calledAe,
      code: transfer.heldCode ?? '',
      reason: transfer.heldReason ?? '',
      routing_string: routingOf(transfer, this.secret).text ?? null,
      study: await studyOf(this.db, this.blobs, id),
      series: series.length,
      instances: series.reduce((sum, { _sum }) => sum + (_sum.fileCount ?? 0), 0),
      bytes: series.reduce((sum, { _sum }) => sum + Number(_sum.size), 0),
      created: transfer.createdAt.toISOString(),
    };
  }
}

async function held(db: Queries, id: string): Promise<Held> {
  const transfer = await db.transfer.findFirst({
    where: { id, ...HELD_TRANSFER },
    include: { node: true, batches: { orderBy: { id: 'asc' } } },
  });
  if (!transfer) throw notFound(`There is no held transfer with id ${id}.`);
  return transfer;
}
