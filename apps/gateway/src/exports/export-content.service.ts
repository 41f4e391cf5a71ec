import { writeTar } from '@larmor/archive';
import { SiteSecret } from '@larmor/config';
import {
  conflict,
  notFound,
  type ExportOutcomes,
  type Page,
  type PageQuery,
  type VerifiedItem,
} from '@larmor/contracts';
import { Database } from '@larmor/db';
import {
  contentOfItem,
  deliverAsZip,
  findItemsWithContent,
  recordExportOutcomes,
  verifyDelivered,
} from '@larmor/exports';
import { BlobStore } from '@larmor/storage';
import { openPlace, storagePlaceOf } from '@larmor/storages';
import { Injectable } from '@nestjs/common';
import { basename } from 'node:path/posix';
import type { Caller } from '../access/caller';
import type { Download } from '../http/blob.sender';
import { StorageService } from '../storages/storage.service';
import { ExportService } from './export.service';

/** The bytes of an export, for a client that writes them itself, and the check of those that the site wrote. */
@Injectable()
export class ExportContentService {
  constructor(
    private readonly db: Database,
    private readonly blobs: BlobStore,
    private readonly secret: SiteSecret,
    private readonly exporter: ExportService,
    private readonly storages: StorageService,
  ) {}

  async item(caller: Caller, runId: string, id: number): Promise<Download> {
    await this.requireFetchable(caller, runId);
    const [item] = await findItemsWithContent(this.db, runId, [id]);
    if (!item?.blobKey || !item.hash) throw notFound(`This export has no item ${id} with content.`);
    return { ...item, blobKey: item.blobKey, hash: item.hash, name: basename(item.path) };
  }

  async tar(caller: Caller, runId: string, ids: number[]): Promise<AsyncIterable<Buffer>> {
    await this.requireFetchable(caller, runId);
    const rows = await findItemsWithContent(this.db, runId, ids);
    return writeTar(
      rows.map((row) => ({
        path: String(row.id),
        size: row.size,
        modified: row.modifiedAt,
        content: contentOfItem(this.blobs, row),
      })),
    );
  }

  async zip(caller: Caller, runId: string): Promise<AsyncIterable<Buffer>> {
    await this.requireFetchable(caller, runId);
    return deliverAsZip(this.db, this.blobs, runId);
  }

  async recordOutcomes(caller: Caller, runId: string, outcomes: ExportOutcomes): Promise<void> {
    const { storageId, pacsNodeId } = await this.exporter.owned(caller, runId);
    if (storageId ?? pacsNodeId) throw conflict('The site writes this export itself.');
    await this.db.inTransaction((tx) => recordExportOutcomes(tx, runId, outcomes));
  }

  async verify(caller: Caller, runId: string, query: PageQuery): Promise<Page<VerifiedItem>> {
    const run = await this.exporter.owned(caller, runId);
    const storage = await this.storages.usableBy(run.project, 'read', run.options as { storage_id?: string });
    const place = storage && (await storagePlaceOf(this.db, { ...run, storageId: storage.id }));
    if (!place || run.dryRun)
      throw conflict('The site did not write this export, so it has nothing to check.');
    return verifyDelivered(this.db, runId, () => openPlace(place, this.secret), query);
  }

  private async requireFetchable(caller: Caller, runId: string): Promise<void> {
    const { status, dryRun, storageId, pacsNodeId } = await this.exporter.owned(caller, runId);
    if (dryRun || storageId || pacsNodeId)
      throw conflict('A dry run, or an export to a storage or PACS, has nothing to download.');
    if (status !== 'running')
      throw conflict(
        status === 'pending'
          ? 'The export is still being planned.'
          : 'The export has ended. Start another from its snapshot.',
      );
  }
}
