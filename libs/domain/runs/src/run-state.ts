// The steps in a run's life. All but `createRun` and those about parked events need the run locked.
import { json, newId, NOW, type Queries, type Tables } from '@larmor/db';
import { sql, type Insertable, type UpdateObject } from 'kysely';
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
export function lockRun(tx: Queries, id: string): Promise<RunRow> {
  return update(tx, id, { touchedAt: NOW });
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
