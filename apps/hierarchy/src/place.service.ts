import { groupBy } from '@larmor/concurrency';
import { SiteSecret } from '@larmor/config';
import type { ImportOptions } from '@larmor/contracts';
import { Database, type Queries } from '@larmor/db';
import { HierarchyChange, HierarchyDraft } from '@larmor/hierarchy';
import { abandonImport, recordFiled, stagedFilesOf, type StagedFileRow } from '@larmor/imports';
import { DUPLICATE, type PatientMark } from '@larmor/intake';
import { announceToRules } from '@larmor/jobs';
import { lockRun, shareRun, type RunRow } from '@larmor/runs';
import { BlobStore } from '@larmor/storage';
import { KeepOut, recordPatients, withdrawalsOver } from '@larmor/withdrawals';
import { Injectable } from '@nestjs/common';
import type { Arrival, Placed } from './arrival';
import { soughtBy } from './destination';
import { recordGrowth } from './growth';
import { placeFile } from './place-file';
import { placeSeries } from './place-series';
import { repack, type Repacked, type RepackOrder } from './repack';

@Injectable()
export class PlaceService {
  constructor(
    private readonly db: Database,
    private readonly blobs: BlobStore,
    private readonly secret: SiteSecret,
  ) {}

  /** Places the units' staged files in one transaction. Those that need a new zip follow in another, once it is made. */
  async placeUnits(runId: string, unitIds: string[]): Promise<void> {
    let outcome = await this.db.inTransaction((tx) => this.placeAll(tx, runId, unitIds));
    if (outcome !== 'project-deleted' && outcome.length > 0) {
      const ready = new Set<Repacked>();
      for (const order of outcome) ready.add(await repack(this.blobs, order, runId));
      outcome = await this.db.inTransaction((tx) => this.placeAll(tx, runId, unitIds, ready));
      for (const { written } of ready) for (const key of written) await this.blobs.delete(key);
    }
    if (outcome === 'project-deleted')
      await this.db.inTransaction(async (tx) =>
        abandonImport(tx, await lockRun(tx, runId), 'project-deleted'),
      );
    else if (outcome.length > 0) throw new Error('A series was left without its zip.');
  }

  /** Without `ready`, it returns the orders for the zips that it lacks. With it, it places everything. */
  private async placeAll(
    tx: Queries,
    runId: string,
    unitIds: string[],
    ready?: Set<Repacked>,
  ): Promise<RepackOrder[] | 'project-deleted'> {
    const run = await shareRun(tx, runId);
    const change = await HierarchyChange.beginIfLive(tx, run.projectId);
    if (!change) return 'project-deleted';
    const files = await stagedFilesOf(tx, unitIds);
    const shared = await HierarchyDraft.read(change, soughtBy(files));
    const keepOut = new KeepOut(await withdrawalsOver(tx, shared.project), this.secret);

    const filed: (Placed & { staged: StagedFileRow })[] = [];
    // By the zip that they start from. A second order for one would be out of date as soon as the first was used.
    const orders = new Map<string, RepackOrder>();
    for (const ofUnit of groupBy(files, ({ unitId }) => unitId).values()) {
      // A dry run takes the very same steps and saves none. Its outcome must not depend on which units came together.
      const draft = run.dryRun ? shared.asRead() : shared;
      for (const staged of ofUnit) {
        const arrival = this.arrivalOf(draft, run, staged);
        let placed =
          heldAsWithdrawn(arrival, keepOut) ??
          (staged.placement.series ? placeSeries(arrival, ready ?? new Set()) : placeFile(arrival));
        // Another arrival got in first. Under the lock none can, so senders of one series never starve each other.
        if ('order' in placed && ready)
          placed = placeSeries(arrival, new Set([await repack(this.blobs, placed.order, runId)]));
        if ('order' in placed) orders.set(placed.order.stored?.key ?? staged.id, placed.order);
        else filed.push({ ...placed, staged, isAdopted: placed.isAdopted && !run.dryRun });
      }
    }
    await shared.save();
    await recordGrowth(
      tx,
      filed.flatMap(({ growth }) => growth ?? []),
    );
    await recordPatients(tx, filed.flatMap(patientOf));
    await announceToRules(change);
    if (filed.length > 0 || orders.size === 0)
      await recordFiled(
        tx,
        run,
        filed,
        filed.flatMap(({ updates }) => updates),
      );
    return [...orders.values()];
  }

  private arrivalOf(draft: HierarchyDraft, run: RunRow, staged: StagedFileRow): Arrival {
    const { placement } = staged;
    return {
      ...{ draft, run, staged, placement },
      arrivalKey: this.secret.keyedHash(run.projectId, 'label', placement.subject?.label ?? ''),
      strategy: (run.options as ImportOptions).conflict_strategy,
      items: staged.items.filter(({ status }) => status === 'pending'),
    };
  }
}

function heldAsWithdrawn(
  { draft, placement, arrivalKey, items }: Arrival,
  keepOut: KeepOut,
): Placed | undefined {
  if (keepOut.isEmpty) return undefined;
  const label = placement.subject?.label;
  const isFree =
    label !== undefined && draft.childrenLabelled(draft.project.id, 'subject', label).length === 0;
  const hold = keepOut.holdOnPlacement(placement, isFree ? arrivalKey : undefined);
  return hold && { updates: items.map(({ id }) => ({ id, ...hold })) };
}

/** A copy of what is stored says as much as a new file does. */
function patientOf({
  staged,
  updates,
}: Placed & { staged: StagedFileRow }): { fileId: string; mark: PatientMark }[] {
  const mark = staged.placement.patient;
  const fileId = updates.find(({ status, code }) => status === 'done' || code === DUPLICATE.code)?.fileId;
  return mark && fileId ? [{ fileId, mark }] : [];
}
