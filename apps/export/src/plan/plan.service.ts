import type { ExportOptions } from '@larmor/contracts';
import { Database, type Queries } from '@larmor/db';
import { addExportItems, beginPlan, finishPlan, preparationsOf } from '@larmor/exports';
import { DeletionRefused } from '@larmor/external-storage';
import { BlobStore } from '@larmor/storage';
import { Injectable } from '@nestjs/common';
import { createHash, randomUUID } from 'node:crypto';
import { walkSnapshot } from '../snapshot-walk';
import { Units, workPrefix } from '../units';
import { Planner, type PlannedItem } from './planner';

const ITEMS_AT_ONCE = 2000;

@Injectable()
export class PlanService {
  constructor(
    private readonly db: Database,
    private readonly blobs: BlobStore,
  ) {}

  /** Gives every file its path, in one transaction. */
  async plan(runId: string): Promise<void> {
    await this.db.inTransaction(async (tx) => {
      const run = await beginPlan(tx, runId);
      if (!run) return;
      const options = run.options as ExportOptions;
      const [planner, units] = [new Planner(options), new Units()];

      for await (const page of walkSnapshot(tx, run)) {
        const preparations = await preparationsOf(
          tx,
          run,
          page.map(({ file }) => ({ fileId: file.id, version: file.version })),
        );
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
      await finishPlan(tx, runId, { unitIds: units.ids, warnings: planner.warnings });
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
    await addExportItems(tx, rows);
  }
}
