// The steps in an export's life: requested, selected, planned, and completed or abandoned.
import { publish } from '@larmor/bus';
import { notFound, type ExportOptions } from '@larmor/contracts';
import { lockName, type Queries } from '@larmor/db';
import { findSnapshot, takeSnapshot, tickToPin } from '@larmor/hierarchy';
import {
  addRunWarnings,
  completeRun,
  createRun,
  endRunEarly,
  getRun,
  lockRun,
  markRunAnnounced,
  startRun,
  type Ending,
  type NewRun,
  type RunRow,
} from '@larmor/runs';
import { hasExportItems } from './export-items';

export interface ExportRequest extends Pick<
  NewRun,
  'projectId' | 'ownerId' | 'label' | 'description' | 'storageId' | 'pacsNodeId' | 'deidProfileId'
> {
  options: ExportOptions;
  /** Without one, it is of the project as it is now. */
  snapshotId?: string;
}

export async function requestExport(tx: Queries, request: ExportRequest): Promise<RunRow> {
  const instant = await instantOf(tx, request);
  const run = await createRun(tx, {
    ...request,
    ...instant,
    kind: 'export',
    dryRun: request.options.dry_run,
  });
  await publish(tx, 'export.requested', { run_id: run.id });
  return run;
}

/** A dry run reads the project's clock as a snapshot would, but leaves none behind. */
async function instantOf(
  tx: Queries,
  { projectId, snapshotId: id, label, options }: ExportRequest,
): Promise<{ tick: number; snapshotId?: string }> {
  if (options.dry_run && !id) return { tick: await tickToPin(tx, projectId) };
  const snapshot = await (id ? findSnapshot(tx, id) : takeSnapshot(tx, projectId, label));
  if (!snapshot || snapshot.deletedAt || snapshot.projectId !== projectId)
    throw notFound(`This project has no snapshot with id ${id}.`);
  return { tick: snapshot.tick, snapshotId: snapshot.id };
}

/** All that needs preparing is recorded, in these units. Call with the run locked. */
export async function announceSelection(tx: Queries, runId: string, unitIds: string[]): Promise<void> {
  await publish(tx, 'export.selected', eventsFor(runId, unitIds));
  await publish(tx, 'export.advanced', { run_id: runId });
  await markRunAnnounced(tx, runId);
}

/** Nothing if it is planned already, or has ended. The run itself is not locked, so it can be cancelled meanwhile. */
export async function beginPlan(tx: Queries, runId: string): Promise<RunRow | undefined> {
  await lockName(tx, `plan ${runId}`);
  const run = await getRun(tx, runId);
  return run.status === 'pending' ? run : undefined;
}

/** Starts the delivery of the items added since `beginPlan`, or drops them if the export has ended meanwhile. */
export async function finishPlan(
  tx: Queries,
  runId: string,
  { unitIds, warnings }: { unitIds: string[]; warnings: string[] },
): Promise<void> {
  const { status, storageId, pacsNodeId } = await lockRun(tx, runId);
  if (status !== 'pending')
    return void (await tx.deleteFrom('export_item').where('runId', '=', runId).execute());
  await startRun(tx, runId);
  await addRunWarnings(tx, runId, warnings);
  if (storageId ?? pacsNodeId) await publish(tx, 'export.planned', eventsFor(runId, unitIds));
  await publish(tx, 'export.advanced', { run_id: runId });
}

/** Call with the run locked. */
export async function completeExportIfSettled(tx: Queries, run: RunRow): Promise<void> {
  if (run.status !== 'running' || (await hasExportItems(tx, run.id, 'pending'))) return;
  await completeRun(tx, run.id);
  await publish(tx, 'export.completed', { project_id: run.projectId, export_id: run.id });
}

/** Ends it early, giving every open item an outcome. Call with the run locked. */
export async function abandonExport(tx: Queries, run: RunRow, ending: Ending, cause?: string): Promise<void> {
  if (run.finishedAt) return;
  const outcome = await endRunEarly(tx, run.id, ending, cause);
  await tx
    .updateTable('export_item')
    .set(outcome)
    .where('runId', '=', run.id)
    .where('status', 'in', ['pending', 'held'])
    .execute();
  await publish(tx, 'export.advanced', { run_id: run.id });
}

function eventsFor(runId: string, unitIds: string[]): { run_id: string; unit_id: string }[] {
  return unitIds.map((unit_id) => ({ run_id: runId, unit_id }));
}
