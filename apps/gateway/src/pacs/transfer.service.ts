import { writeTar } from '@larmor/archive';
import { SiteSecret } from '@larmor/config';
import {
  badRequest,
  notFound,
  type HeldTransfer,
  type Import,
  type Page,
  type PageQuery,
} from '@larmor/contracts';
import { Database } from '@larmor/db';
import { parseRoutingString } from '@larmor/dicom-net';
import { liveProjectsLabelled } from '@larmor/hierarchy';
import {
  assignTransfer,
  heldInstancesOf,
  listHeldTransfers,
  rejectTransfer,
  routingOf,
  studyOf,
  type HeldTransferRow,
} from '@larmor/pacs';
import { BlobStore } from '@larmor/storage';
import { Injectable } from '@nestjs/common';
import type { Caller } from '../access/caller';
import { requireSiteAdmin } from '../access/permissions';
import { ImportService } from '../imports/import.service';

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
    const page = await listHeldTransfers(this.db, query);
    const items: HeldTransfer[] = [];
    for (const row of page.items) items.push(await this.describe(row));
    return { ...page, items };
  }

  async content(caller: Caller, id: string): Promise<AsyncIterable<Buffer>> {
    requireSiteAdmin(caller, 'download held transfers');
    return writeTar(await heldInstancesOf(this.db, this.blobs, id));
  }

  async assign(caller: Caller, id: string, path: string): Promise<Import> {
    requireSiteAdmin(caller, 'assign held transfers');
    const routing = parseRoutingString(`fw://${path.replace(/^fw:\/\//i, '')}`);
    if (!routing) throw badRequest('path: write it as fw://GROUP/PROJECT[/SUBJECT[/SESSION[/ACQUISITION]]].');
    const projects = await liveProjectsLabelled(this.db, routing.group, routing.project);
    const project = projects.find(({ isExact }) => isExact);
    if (!project) throw notFound(`There is no project "${routing.project}" in the group "${routing.group}".`);
    const run = await assignTransfer(this.db, id, {
      projectId: project.id,
      ownerId: caller.id,
      labels: routing.labels,
    });
    return this.imports.get(caller, run.id);
  }

  async reject(caller: Caller, id: string): Promise<void> {
    requireSiteAdmin(caller, 'reject held transfers');
    await rejectTransfer(this.db, this.blobs, id);
  }

  private async describe(transfer: HeldTransferRow): Promise<HeldTransfer> {
    const { id, series, instances, bytes } = transfer;
    return {
      id,
      pacs: { id: transfer.nodeId, label: transfer.nodeLabel },
      called_ae: transfer.calledAe,
      code: transfer.heldCode ?? '',
      reason: transfer.heldReason ?? '',
      routing_string: routingOf(transfer, this.secret).text ?? null,
      study: await studyOf(this.db, this.blobs, id),
      series,
      instances,
      bytes,
      created: transfer.createdAt.toISOString(),
    };
  }
}
