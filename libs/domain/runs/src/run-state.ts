// The steps in a run's life. All but `createRun` and those about parked events need the run locked.
import { json, lockName, newId, NOW, shareName, type Queries, type Tables } from '@larmor/db';
import { sql, type Insertable, type UpdateObject } from 'kysely';
import { getRun } from './run-lookups';
import type { RunRow, RunTable } from './tables';

export type NewRun = Omit<Insertable<RunTable>, 'id' | 'options'> & { options: object };

export function createRun(tx: Queries, { options, ...run }: NewRun): Promise<RunRow> {
  return tx
    .insertInto('run')
    .values({ ...run, id: newId(), options: json(options) })
    .returningAll()
    .executeTakeFirstOrThrow();
}

/** Whoever changes a run's state holds this lock, and takes it before the project's. It also puts off expiry. */
export async function lockRun(tx: Queries, id: string): Promise<RunRow> {
  const run = await update(tx, id, { touchedAt: NOW });
  if (run.kind === 'import' && run.status === 'running') await lockName(tx, `run ${id}`);
  return run;
}

/**
 * Keeps a running import's state as it is, for any number of workers at once. A shared lock on its row would not do,
 * since a stream of those keeps `lockRun` waiting for ever.
 */
export async function shareRun(tx: Queries, id: string): Promise<RunRow> {
  await shareName(tx, `run ${id}`);
  return getRun(tx, id);
}

/** Nothing if it has been touched since then. */
export async function lockRunIfIdle(tx: Queries, id: string, since: Date): Promise<RunRow | undefined> {
  const idle = tx.selectFrom('run').select('id').where('id', '=', id).where('touchedAt', '<', since);
  return (await idle.forNoKeyUpdate().executeTakeFirst()) && lockRun(tx, id);
}

/** Puts off expiry, and needs no lock. */
export function touchRun(db: Queries, id: string): Promise<RunRow> {
  return update(db, id, { touchedAt: NOW });
}

export async function noteListedUpTo(tx: Queries, id: string, listedUpTo?: string): Promise<void> {
  await update(tx, id, { listedUpTo });
}

export async function noteMatchedFilters(tx: Queries, run: RunRow, filters: string[]): Promise<RunRow> {
  const matchedFilters = [...new Set([...run.matchedFilters, ...filters])];
  return matchedFilters.length > run.matchedFilters.length ? update(tx, run.id, { matchedFilters }) : run;
}

export async function markPathsPurged(tx: Queries, id: string): Promise<void> {
  await update(tx, id, { pathsPurgedAt: new Date() });
}

/** From pending to running. An import names the profile that it runs under. */
export function startRun(tx: Queries, id: string, deidProfileId?: string | null): Promise<RunRow> {
  return update(tx, id, { status: 'running', deidProfileId, listedUpTo: null, finishedAt: null });
}

/** Its units of work are all known, and their events are published. */
export async function markRunAnnounced(tx: Queries, id: string): Promise<void> {
  await update(tx, id, { announced: true });
}

export async function addRunWarnings(tx: Queries, id: string, warnings: string[]): Promise<void> {
  if (warnings.length > 0) await update(tx, id, { warnings: sql`warnings || ${warnings}::text[]` });
}

export async function completeRun(tx: Queries, id: string): Promise<void> {
  await update(tx, id, { status: 'completed', error: null, finishedAt: new Date() });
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

export type Ending = keyof typeof ENDINGS;

/** Returns the outcome that its caller must give each of the run's open items. */
export async function endRunEarly(
  tx: Queries,
  id: string,
  code: Ending,
  cause?: string,
): Promise<{ status: 'skipped' | 'failed'; code: Ending; reason: string }> {
  const { run: status, item, reason } = ENDINGS[code];
  const error = status === 'failed' ? (cause ?? reason) : null;
  await update(tx, id, { status, error, listedUpTo: null, finishedAt: new Date() });
  return { status: item, code, reason };
}

/** One of its events is parked. Saying so on the run keeps anyone from waiting for ever. */
export async function markRunStuck(tx: Queries, id: string, error: string): Promise<void> {
  await tx.updateTable('run').set({ error }).where('id', '=', id).where('finishedAt', 'is', null).execute();
}

export async function markRunUnstuck(tx: Queries, id: string): Promise<void> {
  await tx
    .updateTable('run')
    .set({ error: null, touchedAt: NOW })
    .where('id', '=', id)
    .where('finishedAt', 'is', null)
    .execute();
}

/** Later requests about the run join this span's trace. */
export async function noteRunTrace(db: Queries, id: string, traceparent: string | null): Promise<void> {
  await db.updateTable('run').set({ traceparent }).where('id', '=', id).execute();
}

function update(tx: Queries, id: string, values: UpdateObject<Tables, 'run'>): Promise<RunRow> {
  return tx.updateTable('run').set(values).where('id', '=', id).returningAll().executeTakeFirstOrThrow();
}
