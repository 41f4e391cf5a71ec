import { publish } from '@larmor/bus';
import type { ExportOptions } from '@larmor/contracts';
import { Database, insertRows, lockName, type Queries } from '@larmor/db';
import { DeletionRefused } from '@larmor/external-storage';
import { lockRun, type RunRow } from '@larmor/runs';
import { BlobStore } from '@larmor/storage';
import { Injectable } from '@nestjs/common';
import { createHash, randomUUID } from 'node:crypto';
import type { Output, Preparation } from '../prepare/prepare-task';
import { walkSnapshot, type SnapshotFile } from '../snapshot-walk';
import { Units, workPrefix } from '../units';
import { Planner, type PlannedItem } from './planner';

const ITEMS_AT_ONCE = 2000;

@Injectable()
export class PlanService {
  constructor(
    private readonly db: Database,
    private readonly blobs: BlobStore,
  ) {}

  /** Gives every file its path, in one transaction. The run is locked only at the end, so it can be cancelled meanwhile. */
  async plan(runId: string): Promise<void> {
    await this.db.inTransaction(async (tx) => {
      await lockName(tx, `plan ${runId}`);
      const run = await tx.run.findUniqueOrThrow({ where: { id: runId } });
      if (run.status !== 'pending') return;
      const options = run.options as ExportOptions;
      const [planner, units] = [new Planner(options), new Units()];

      for await (const page of walkSnapshot(tx, run)) {
        const preparations = await preparationsOf(tx, run, page);
        const items: PlannedItem[] = [];
        for (const entry of page) {
          const preparation = preparations.get(entry.file.id) ?? {
            status: 'failed',
            code: 'purged',
            reason: 'It has been purged.',
          };
          for (const item of planner.itemsFor(entry, preparation)) items.push(item);
          if (items.length >= ITEMS_AT_ONCE) await this.insert(tx, runId, items.splice(0), units);
        }
        await this.insert(tx, runId, items, units);
      }
      if (options.delete_extra && units.ids.length === 0)
        throw new DeletionRefused('the export selects no files');

      if ((await lockRun(tx, runId)).status !== 'pending')
        return void (await tx.exportItem.deleteMany({ where: { runId } }));
      await tx.run.updateMany({
        where: { id: runId },
        data: { status: 'running', warnings: { push: planner.warnings } },
      });
      if (run.storageId ?? run.pacsNodeId) await publish(tx, 'export.planned', units.events(runId));
      await publish(tx, 'export.advanced', { run_id: runId });
    });
  }

  private async insert(tx: Queries, runId: string, items: PlannedItem[], units: Units): Promise<void> {
    const sidecars = { key: workPrefix(runId) + randomUUID(), contents: [] as Buffer[], size: 0 };
    const rows = items.map(({ content, ...item }) => {
      const row = {
        runId,
        offset: 0,
        ...item,
        modifiedAt: new Date(item.modifiedAt),
        unitId: item.status === 'pending' ? units.assign(item.size) : undefined,
      };
      if (!content) return row;
      const offset = sidecars.size;
      sidecars.contents.push(content);
      sidecars.size += content.length;
      return {
        ...row,
        blobKey: sidecars.key,
        offset,
        hash: createHash('sha256').update(content).digest('hex'),
      };
    });
    if (sidecars.size > 0) await this.blobs.put(sidecars.key, sidecars.contents);
    await insertRows(tx, 'export_item', rows);
  }
}

/** By file id. Under a further profile, a file that was not prepared has none, so its stored bytes can never go out. */
async function preparationsOf(
  tx: Queries,
  run: RunRow,
  page: SnapshotFile[],
): Promise<Map<string, Preparation>> {
  const rows = await tx.$queryRaw<(Output & { fileId: string; result: Preparation | null })[]>`
    SELECT "fileId", "blobKey", 0 AS "offset", size::float8, hash,
      (SELECT result FROM export_preparation p WHERE p."runId" = ${run.id}::uuid AND p."fileId" = wanted."fileId")
    FROM unnest(${page.map(({ file }) => file.id)}::uuid[], ${page.map(({ file }) => file.version)}::int[]) AS wanted("fileId", version)
    JOIN file_version USING ("fileId", version)`;
  const usable = rows.filter(({ result }) => result ?? !run.deidProfileId);
  return new Map(
    usable.map(({ fileId, result, ...stored }) => [fileId, result ?? { outputs: [stored], warnings: [] }]),
  );
}
