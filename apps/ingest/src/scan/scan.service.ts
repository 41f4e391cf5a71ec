import { publish } from '@larmor/bus';
import { SiteConfig } from '@larmor/config';
import type { ImportOptions } from '@larmor/contracts';
import { Database, insertRows, Prisma, type Queries } from '@larmor/db';
import { ImportRules, type PackedFile } from '@larmor/intake';
import { unmatchedWarnings } from '@larmor/patterns';
import { lockRun, type RunRow } from '@larmor/runs';
import { BlobStore } from '@larmor/storage';
import { storagePlaceOf } from '@larmor/storages';
import { recordFiles } from '@larmor/telemetry';
import { ThreadPool } from '@larmor/threads';
import { Injectable, type OnModuleDestroy } from '@nestjs/common';
import { randomUUID } from 'node:crypto';
import { stopIfTooManyFailed } from '../fail-fast';
import type { ListedFile, ScanResult, ScanTask } from './scan-task';

const ENDED = { status: 'skipped', code: 'cancelled', reason: 'The run had already ended.' } as const;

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
    const upload = await this.db.upload.findUnique({
      where: { id: uploadId },
      include: { run: { include: { storage: true } } },
    });
    if (!upload || upload.scannedAt) return;
    const { runId, blobKey, unpacked, listing, run } = upload;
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

    const recorded = await this.db.inTransaction(async (tx) => {
      const current = await lockRun(tx, runId);
      const scanned = { scannedAt: new Date(), listing: Prisma.DbNull };
      if (
        (await tx.upload.updateMany({ where: { id: uploadId, scannedAt: null }, data: scanned })).count === 0
      )
        return false;
      await record(tx, current, blobKey ? uploadId : null, result);
      return true;
    });
    if (recorded) return recordFiles('scanned', result.items);
    for (const { key } of result.unpacked) await this.blobs.delete(key);
  }

  async announceIfScanned(runId: string): Promise<void> {
    await this.db.inTransaction(async (tx) => announce(tx, await lockRun(tx, runId)));
  }

  onModuleDestroy(): Promise<void> {
    return this.pool.destroy();
  }
}

async function record(
  tx: Queries,
  run: RunRow,
  uploadId: string | null,
  { items, unpacked, ...result }: ScanResult,
): Promise<void> {
  const { id: runId } = run;
  const rows = items.map((item) => ({
    ...item,
    ...(run.finishedAt && item.status === 'pending' && ENDED),
    runId,
    uploadId,
    warnings: item.warnings ?? [],
  }));
  await insertRows(tx, 'import_item', rows);
  const batches = unpacked.map(({ key, size, sha256 }) => ({
    id: randomUUID(),
    runId,
    blobKey: key,
    size,
    hash: sha256,
    unpacked: true,
  }));
  await tx.upload.createMany({ data: batches });
  await publish(
    tx,
    'import.uploaded',
    batches.map(({ id }) => ({ run_id: runId, upload_id: id })),
  );
  if (run.finishedAt) return publish(tx, 'import.advanced', { run_id: runId });

  const matchedFilters = [...new Set([...run.matchedFilters, ...result.matchedFilters])];
  if (matchedFilters.length > run.matchedFilters.length)
    await tx.run.updateMany({ where: { id: runId }, data: { matchedFilters } });
  if (!(await stopIfTooManyFailed(tx, run))) await announce(tx, { ...run, matchedFilters });
}

/** A series may be spread over any of the uploads, so none is whole until the run is sealed and all are scanned. */
async function announce(tx: Queries, run: RunRow): Promise<void> {
  if (run.status !== 'running' || run.announced) return;
  if ((await tx.upload.count({ where: { runId: run.id, scannedAt: null } })) > 0) return;
  if (await stopIfTooManyFailed(tx, { ...run, announced: true })) return;
  const units = await tx.$queryRaw<{ run_id: string; unit_id: string }[]>`
    SELECT "runId" AS run_id, "unitId" AS unit_id FROM import_item
    WHERE "runId" = ${run.id}::uuid AND status = 'pending' GROUP BY 1, 2 ORDER BY sum(size) DESC`;
  await publish(tx, 'series.found', fromBothEnds(units));
  await publish(tx, 'import.advanced', { run_id: run.id });
  const warnings = unmatchedWarnings(
    new ImportRules((run.options as ImportOptions).rules).filters,
    run.matchedFilters,
  );
  await tx.run.updateMany({ where: { id: run.id }, data: { announced: true, warnings: { push: warnings } } });
}

/**
 * The largest goes first, so that it is not left running alone at the end. The smallest goes next: series are filed
 * one at a time, and a tail of small ones would leave the threads idle.
 */
function fromBothEnds<T>(bySize: T[]): T[] {
  return bySize.map((_, index) => bySize.at(index % 2 === 0 ? index / 2 : -(index + 1) / 2) as T);
}
