import { publish } from '@larmor/bus';
import { Prisma, type Queries, type RunRow } from '@larmor/db';

export const OPEN_ITEM = { status: { in: ['pending' as const, 'held' as const] } };

/** Whoever changes a run or its items holds this lock, and takes it before the project's. It also puts off expiry. */
export async function lockRun(tx: Queries, id: string): Promise<RunRow> {
  const [run] = await tx.$queryRaw<
    RunRow[]
  >`UPDATE run SET "touchedAt" = now() WHERE id = ${id}::uuid RETURNING *`;
  if (!run) throw new Error(`There is no run ${id}.`);
  return run;
}

/** In SQL, because Postgres uses the index of open items only when the status is a literal. */
export async function hasPendingItems(db: Queries, { id, kind }: RunRow): Promise<boolean> {
  const found = await db.$queryRaw<unknown[]>`
    SELECT 1 FROM ${Prisma.raw(`${kind}_item`)} WHERE "runId" = ${id}::uuid AND status = 'pending' LIMIT 1`;
  return found.length > 0;
}

/** Call with the run locked. */
export async function completeIfSettled(tx: Queries, run: RunRow): Promise<void> {
  if (run.status !== 'running' || (await hasPendingItems(tx, run))) return;
  await tx.run.update({
    where: { id: run.id },
    data: { status: 'completed', error: null, finishedAt: new Date() },
  });
  await (run.kind === 'import'
    ? publish(tx, 'import.completed', { project_id: run.projectId, import_id: run.id })
    : publish(tx, 'export.completed', { project_id: run.projectId, export_id: run.id }));
}

const ENDINGS = {
  cancelled: { run: 'cancelled', item: 'skipped', reason: 'The run was cancelled.' },
  expired: { run: 'failed', item: 'failed', reason: 'The run was left unfinished for too long.' },
  'fail-fast': {
    run: 'failed',
    item: 'skipped',
    reason: 'The run was stopped, because too many files had failed.',
  },
  refused: { run: 'failed', item: 'skipped', reason: 'The run could not go on.' },
  purged: {
    run: 'failed',
    item: 'skipped',
    reason: 'Data was purged from the project while the run was under way.',
  },
  'project-deleted': { run: 'failed', item: 'failed', reason: 'The project was deleted.' },
} as const;

/** Ends a run early, giving every open item an outcome. Call with the run locked. */
export async function abandonRun(
  tx: Queries,
  run: RunRow,
  code: keyof typeof ENDINGS,
  cause?: string,
): Promise<void> {
  if (run.finishedAt) return;
  const { run: status, item, reason } = ENDINGS[code];
  const change = { where: { runId: run.id, ...OPEN_ITEM }, data: { status: item, code, reason } };
  await (run.kind === 'import' ? tx.importItem.updateMany(change) : tx.exportItem.updateMany(change));
  const error = status === 'failed' ? (cause ?? reason) : null;
  await tx.run.update({
    where: { id: run.id },
    data: { status, error, listedUpTo: null, finishedAt: new Date() },
  });
  await publish(tx, `${run.kind}.advanced`, { run_id: run.id });
}
