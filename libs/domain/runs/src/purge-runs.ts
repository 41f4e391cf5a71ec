// A purge is recorded before it is done, so that it is finished whoever goes away. Its row names things only by id.
import { publish } from '@larmor/bus';
import { json, type Queries } from '@larmor/db';
import { completeRun, createRun } from './run-state';
import type { PurgeResult, RunRow } from './tables';

export interface PurgeOptions {
  /** All that ever had the labels of its path. The run is filed under the first. */
  projectIds: string[];
  /** Without them, it erases what is deleted and in no snapshot. */
  subjectIds?: string[];
  withdrawal?: WithdrawalOptions;
}

export interface WithdrawalOptions {
  /** The ids of the groups and projects that whoever asked is an admin of, or `site`. */
  administers: string[];
}

export async function requestPurge(
  tx: Queries,
  options: PurgeOptions,
  { ownerId, dryRun }: Pick<RunRow, 'ownerId' | 'dryRun'>,
): Promise<RunRow> {
  const projectId = options.projectIds[0]!;
  const run = await createRun(tx, { kind: 'purge', label: 'Purge', projectId, ownerId, options, dryRun });
  await publish(tx, 'purge.requested', { run_id: run.id });
  return run;
}

/** Call with the run locked, in the transaction that erases. */
export async function completePurge(tx: Queries, id: string, result: PurgeResult): Promise<void> {
  await tx
    .updateTable('run')
    .set({ result: json(result) })
    .where('id', '=', id)
    .execute();
  await completeRun(tx, id);
}

/** Neither, while it is under way. An error means that its event is parked. */
export function purgeOutcome(
  db: Queries,
  id: string,
): Promise<{ result: PurgeResult | null; error: string | null }> {
  return db.selectFrom('run').select(['result', 'error']).where('id', '=', id).executeTakeFirstOrThrow();
}
