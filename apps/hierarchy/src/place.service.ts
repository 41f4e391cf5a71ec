import { publish, publishSoon } from '@larmor/bus';
import { SiteSecret } from '@larmor/config';
import { Problem, type ImportOptions } from '@larmor/contracts';
import { Database, type Queries } from '@larmor/db';
import { HierarchyChange } from '@larmor/hierarchy';
import { abandonImport, hasPendingImportItems, STILL_PENDING, updateItems } from '@larmor/imports';
import type { StagedPlacement } from '@larmor/intake';
import { announceToRules } from '@larmor/jobs';
import { lockRun, type RunRow } from '@larmor/runs';
import { BlobStore } from '@larmor/storage';
import { Injectable } from '@nestjs/common';
import type { Arrival, StagedItem } from './arrival';
import { placeFiles } from './place-files';
import { placeSeries, RepackNeeded } from './place-series';
import { repack, type Repacked } from './repack';

const MAX_REPACKS = 8;

@Injectable()
export class PlaceService {
  constructor(
    private readonly db: Database,
    private readonly blobs: BlobStore,
    private readonly secret: SiteSecret,
  ) {}

  /** Places all of a unit's staged files in one transaction, which is tried again once any zip that it needs is made. */
  async placeUnit(runId: string, unitId: string): Promise<void> {
    const made: Repacked[] = [];
    for (;;) {
      const unused = new Set(made);
      try {
        await this.db.inTransaction((tx) => this.placeAll(tx, runId, unitId, unused));
        for (const { blob } of unused) await this.blobs.delete(blob.key);
        return;
      } catch (error) {
        if (!(error instanceof RepackNeeded) || made.length === MAX_REPACKS) throw error;
        made.push(await repack(this.blobs, error.order));
      }
    }
  }

  private async placeAll(tx: Queries, runId: string, unitId: string, ready: Set<Repacked>): Promise<void> {
    const run = await lockRun(tx, runId);
    const change = await HierarchyChange.begin(tx, run.projectId).catch(ifDeleted);
    if (!change) return abandonImport(tx, run, 'project-deleted');

    // A dry run takes the very same steps, and then undoes them.
    if (run.dryRun) await tx.$executeRaw`SAVEPOINT dry_run`;
    const arrivals = await this.arrivalsOf(change, run, unitId);
    const updates = [await placeFiles(arrivals.filter(({ placement }) => !placement.series))];
    for (const arrival of arrivals)
      if (arrival.placement.series) updates.push(await placeSeries(arrival, ready));
    await announceToRules(change);
    if (run.dryRun) await tx.$executeRaw`ROLLBACK TO SAVEPOINT dry_run`;
    const adopted = arrivals.flatMap(({ staged, isAdopted }) => (isAdopted && !run.dryRun ? staged.id : []));
    await updateItems(tx, updates.flat(), adopted);
    // Their blobs now belong to file versions, so the rows go before anything takes them for leftovers.
    await tx.$executeRaw`DELETE FROM staged_file WHERE id = ANY (${adopted}::uuid[])`;
    // Its handler looks at every upload of the run, which is too much to do for each series.
    await ((await hasPendingImportItems(tx, run.id)) ? publishSoon : publish)(tx, 'import.advanced', {
      run_id: runId,
    });
  }

  private async arrivalsOf(change: HierarchyChange, run: RunRow, unitId: string): Promise<Arrival[]> {
    const itemsByFile = await stagedItems(change.tx, unitId);
    const rows = await change.tx.stagedFile.findMany({ where: { id: { in: [...itemsByFile.keys()] } } });
    const strategy = (run.options as ImportOptions).conflict_strategy;
    const arrivals = rows.map((staged) => {
      const placement = staged.placement as unknown as StagedPlacement;
      const arrivalKey = this.secret.keyedHash(run.projectId, 'label', placement.subject?.label ?? '');
      return {
        change,
        run,
        staged,
        placement,
        arrivalKey,
        strategy,
        items: itemsByFile.get(staged.id) ?? [],
      };
    });
    // In the source's order, so that of two files with one name the same one wins each time.
    return arrivals.sort((a, b) => (a.items[0]?.id ?? 0) - (b.items[0]?.id ?? 0));
  }
}

async function stagedItems(tx: Queries, unitId: string): Promise<Map<string, StagedItem[]>> {
  const items = await tx.$queryRaw<StagedItem[]>`
    SELECT id::float8, "stagedFileId", accepted, source, member FROM import_item
    WHERE "unitId" = ${unitId}::uuid AND ${STILL_PENDING} AND "stagedFileId" IS NOT NULL
    ORDER BY (member->>'offset')::bigint, import_item.id`;
  const byFile = new Map<string, StagedItem[]>();
  for (const item of items) {
    if (!byFile.has(item.stagedFileId)) byFile.set(item.stagedFileId, []);
    byFile.get(item.stagedFileId)?.push(item);
  }
  return byFile;
}

function ifDeleted(error: unknown): undefined {
  if (!(error instanceof Problem)) throw error;
  return undefined;
}
