import { publish } from '@larmor/bus';
import type { Queries } from '@larmor/db';
import { completeRun, endRunEarly, type Ending, type RunRow } from '@larmor/runs';

export async function hasPendingExportItems(db: Queries, runId: string): Promise<boolean> {
  const pending = db
    .selectFrom('export_item')
    .select('id')
    .where('runId', '=', runId)
    .where('status', '=', 'pending');
  return (await pending.limit(1).executeTakeFirst()) !== undefined;
}

/** Call with the run locked. */
export async function completeExportIfSettled(tx: Queries, run: RunRow): Promise<void> {
  if (run.status !== 'running' || (await hasPendingExportItems(tx, run.id))) return;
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
