import { extendCrc, writeTar, ZipWriter } from '@larmor/archive';
import { SiteSecret } from '@larmor/config';
import {
  conflict,
  LIMITS,
  notFound,
  type ExportOutcomes,
  type Page,
  type PageQuery,
  type VerifiedItem,
} from '@larmor/contracts';
import { Database } from '@larmor/db';
import { contentOfItem, recordExportOutcomes, toDeliverable, type ExportItemRow } from '@larmor/exports';
import { verify, wasDelivered } from '@larmor/external-storage';
import { BlobStore } from '@larmor/storage';
import { openPlace, storagePlaceOf } from '@larmor/storages';
import { Injectable } from '@nestjs/common';
import { createHash } from 'node:crypto';
import { basename } from 'node:path/posix';
import type { Caller } from '../access/caller';
import type { Download } from '../http/blob.sender';
import { BY_SERIAL, within } from '../http/paging';
import { StorageService } from '../storages/storage.service';
import { ExportService } from './export.service';

/** A page of verification ends early once it has read this much, so that no request takes long. */
const VERIFIED_BYTES = 512 * 1024 * 1024;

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
    const { blobKey, hash, ...item } = (await this.db.exportItem.findFirst({ where: { id, runId } })) ?? {};
    if (!blobKey || !hash || !('path' in item)) throw notFound(`This export has no item ${id} with content.`);
    return { ...item, blobKey, hash, name: basename(item.path) };
  }

  async tar(caller: Caller, runId: string, ids: number[]): Promise<AsyncIterable<Buffer>> {
    await this.requireFetchable(caller, runId);
    const rows = await this.db.exportItem.findMany({
      where: { runId, id: { in: ids }, blobKey: { not: null } },
      orderBy: { id: 'asc' },
    });
    return writeTar(
      rows.map((row) => ({
        path: String(row.id),
        size: Number(row.size),
        modified: row.modifiedAt,
        content: contentOfItem(this.blobs, row),
      })),
    );
  }

  async zip(caller: Caller, runId: string): Promise<AsyncIterable<Buffer>> {
    await this.requireFetchable(caller, runId);
    return this.zipChunks(runId);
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
    const rows = await this.db.exportItem.findMany(
      within(BY_SERIAL.slice(query), { runId, hash: { not: null } }),
    );
    let bytes = 0;
    const limit = Math.min(
      query.limit,
      rows.findIndex(({ size }) => (bytes += Number(size)) > VERIFIED_BYTES) + 1 || query.limit,
    );
    const page = BY_SERIAL.page(rows, { limit }, (row) => ({ ...row, ...toDeliverable(row) }));

    const items: VerifiedItem[] = [];
    for (const item of page.items.filter(wasDelivered))
      items.push(await verify(await openPlace(place, this.secret), item));
    return { ...page, items };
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

  /** Items count as done only once the whole zip is out, so a download that breaks can be started again. */
  private async *zipChunks(runId: string): AsyncGenerator<Buffer> {
    const zip = new ZipWriter();
    const ids: number[] = [];
    for (;;) {
      const where = { runId, status: 'pending' as const, id: { gt: ids.at(-1) ?? 0 } };
      const rows = await this.db.exportItem.findMany({
        where,
        orderBy: { id: 'asc' },
        take: LIMITS.pageSize,
      });
      if (rows.length === 0) break;
      for (const row of rows) {
        yield* zip.member(
          { name: row.path, size: Number(row.size), crc: await this.checkedCrc(row) },
          contentOfItem(this.blobs, row),
        );
        ids.push(Number(row.id));
      }
    }
    // An export that was cancelled meanwhile must not look like a whole zip.
    if ((await this.db.run.count({ where: { id: runId, status: 'running' } })) === 0)
      throw conflict('The export has ended.');
    yield* zip.end();
    const outcomes = ids.map((id) => ({ id, status: 'done' as const }));
    await this.db.inTransaction((tx) => recordExportOutcomes(tx, runId, { outcomes, deleted: [] }));
  }

  private async checkedCrc(row: ExportItemRow): Promise<number> {
    const hash = createHash('sha256');
    let crc = 0;
    for await (const chunk of contentOfItem(this.blobs, row)) {
      hash.update(chunk);
      crc = extendCrc(crc, chunk);
    }
    if (hash.digest('hex') !== row.hash)
      throw new Error(`The blob ${row.blobKey} does not match its checksum.`);
    return crc;
  }
}
