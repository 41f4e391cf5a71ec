import { SiteConfig } from '@larmor/config';
import type { ImportOptions } from '@larmor/contracts';
import { Database } from '@larmor/db';
import { announceIfScanned, findUpload, recordScan, type ListedFile, type ScanResult } from '@larmor/imports';
import type { PackedFile } from '@larmor/intake';
import { getRun, lockRun } from '@larmor/runs';
import { BlobStore } from '@larmor/storage';
import { storagePlaceOf } from '@larmor/storages';
import { recordFiles } from '@larmor/telemetry';
import { ThreadPool } from '@larmor/threads';
import { Injectable, type OnModuleDestroy } from '@nestjs/common';
import type { ScanTask } from './scan-task';

@Injectable()
export class ScanService implements OnModuleDestroy {
  private readonly pool: ThreadPool<ScanTask, ScanResult>;

  constructor(
    private readonly db: Database,
    private readonly blobs: BlobStore,
    config: SiteConfig,
  ) {
    this.pool = new ThreadPool('scan', config);
  }

  async scanUpload(uploadId: string): Promise<void> {
    const upload = await findUpload(this.db, uploadId);
    if (!upload || upload.scannedAt) return;
    const { runId, blobKey, unpacked, listing } = upload;
    const run = await getRun(this.db, runId);
    const place = await storagePlaceOf(this.db, run);
    const batch = blobKey
      ? { blobKey, unpacked, packed: (listing ?? undefined) as PackedFile[] | undefined }
      : place && { place, files: run.finishedAt ? [] : (listing as ListedFile[]) };
    if (!batch) return;
    const result = await this.pool.run({
      runId,
      projectId: run.projectId,
      uploadId,
      batch,
      options: run.options as ImportOptions,
    });

    const recorded = await this.db.inTransaction(async (tx) =>
      recordScan(tx, await lockRun(tx, runId), upload, result),
    );
    if (recorded) return recordFiles('scanned', result.items);
    for (const { key } of result.unpacked) await this.blobs.delete(key);
  }

  async announceIfScanned(runId: string): Promise<void> {
    await this.db.inTransaction(async (tx) => announceIfScanned(tx, await lockRun(tx, runId)));
  }

  onModuleDestroy(): Promise<void> {
    return this.pool.destroy();
  }
}
