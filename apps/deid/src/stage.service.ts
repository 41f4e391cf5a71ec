import { publish } from '@larmor/bus';
import { SiteConfig } from '@larmor/config';
import type { ImportOptions } from '@larmor/contracts';
import { Database, insertRows, type Queries } from '@larmor/db';
import { STILL_PENDING, updateItems } from '@larmor/imports';
import { lockRun, type RunRow } from '@larmor/runs';
import { BlobStore } from '@larmor/storage';
import { storagePlaceOf } from '@larmor/storages';
import { recordFiles } from '@larmor/telemetry';
import { ThreadPool } from '@larmor/threads';
import { Injectable, type OnModuleDestroy } from '@nestjs/common';
import type { RawItem, StageResult, StageTask } from './stage-task';

@Injectable()
export class StageService implements OnModuleDestroy {
  private readonly pool: ThreadPool<StageTask, StageResult>;

  constructor(
    private readonly db: Database,
    private readonly blobs: BlobStore,
    config: SiteConfig,
  ) {
    this.pool = new ThreadPool('stage', config);
  }

  async stageUnit(runId: string, unitId: string): Promise<void> {
    const run = await this.db.run.findUniqueOrThrow({
      where: { id: runId },
      include: { deidProfile: true, storage: true },
    });
    if (run.status !== 'running') return;
    const items = await unstagedItems(this.db, unitId);
    if (items.length === 0) return;
    const result = await this.pool.run({
      options: run.options as ImportOptions,
      profile: run.deidProfile,
      place: await storagePlaceOf(this.db, run),
      units: [items],
    });

    const kept = await this.db.inTransaction(async (tx) => {
      await lockRun(tx, runId);
      // Meanwhile the run may have been cancelled, or a second delivery of this event may have finished first.
      if (!(await areUnstaged(tx, items))) return false;
      await record(tx, run, result);
      await publish(tx, 'file.staged', { run_id: runId, unit_id: unitId });
      return true;
    });
    if (kept) return recordFiles('staged', items);
    for (const { blob } of result.files) await this.blobs.delete(blob.key);
    await this.stageUnit(runId, unitId);
  }

  onModuleDestroy(): Promise<void> {
    return this.pool.destroy();
  }
}

function unstagedItems(db: Queries, unitId: string): Promise<RawItem[]> {
  return db.$queryRaw<RawItem[]>`
    SELECT item.id::float8, path, "blobKey", "offset"::float8, item.size::float8, "modifiedAt" AS modified, accepted, source, details
    FROM import_item item LEFT JOIN upload ON upload.id = item."uploadId"
    WHERE "unitId" = ${unitId}::uuid AND ${STILL_PENDING} AND "stagedFileId" IS NULL
    ORDER BY (source->>'number')::integer, path COLLATE "C", item.id`;
}

async function areUnstaged(tx: Queries, items: RawItem[]): Promise<boolean> {
  const count = await tx.$executeRaw`
    SELECT FROM import_item WHERE id = ANY (${items.map(({ id }) => id)}::bigint[]) AND ${STILL_PENDING} AND "stagedFileId" IS NULL`;
  return count === items.length;
}

async function record(
  tx: Queries,
  { id: runId, deidProfileId }: RunRow,
  { files, updates }: StageResult,
): Promise<void> {
  const rows = files.map(({ id, blob: { key, size, sha256 }, placement }) => ({
    id,
    runId,
    deidProfileId,
    blobKey: key,
    size,
    hash: sha256,
    placement,
  }));
  await insertRows(tx, 'staged_file', rows);
  await updateItems(tx, updates);
}
