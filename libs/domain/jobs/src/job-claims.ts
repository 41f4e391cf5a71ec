// Which runner has which job. Each job.queued event is a ticket to run one job, and is under way for as long as that
// runs. So the bus limits how many run at once, tells an autoscaler how many wait, and brings the ticket back when a
// runner dies.
import { publish, selectOutbox } from '@larmor/bus';
import { lockName, NOW, type Queries } from '@larmor/db';
import { doomBlobs } from '@larmor/hierarchy';
import { sql } from 'kysely';
import { announceJobs } from './queue-jobs';
import type { JobRow } from './tables';

const CLAIM_LOCK = 'claim a job';

export interface JobClaim {
  jobId: string;
  /** New for each delivery of a ticket. */
  holder: string;
}

/** Starts the job whose turn it is, if any waits. "held" means that the ticket already has a job. */
export async function claimJob(
  tx: Queries,
  ticket: string,
  holder: string,
): Promise<JobClaim | 'held' | undefined> {
  await lockName(tx, CLAIM_LOCK);
  const held = await tx
    .selectFrom('job')
    .select('id')
    .where('ticket', '=', ticket)
    .where('heartbeatAt', 'is not', null)
    .executeTakeFirst();
  if (held) return 'held';
  for (let jobId = await nextInTurn(tx); jobId; jobId = await nextInTurn(tx)) {
    const { numUpdatedRows } = await tx
      .updateTable('job')
      .set({ state: 'running', ticket, holder, heartbeatAt: NOW, startedAt: NOW })
      .where('id', '=', jobId)
      .where('state', '=', 'pending')
      .executeTakeFirst();
    if (numUpdatedRows > 0) return { jobId, holder };
  }
  return undefined;
}

/** The turn is that of the project with the fewest jobs running, and among those, of the one that has waited longest. */
async function nextInTurn(tx: Queries): Promise<string | undefined> {
  // The recursion steps through the index from each project's oldest job to the next project's.
  const { rows } = await sql<{ id: string }>`
    WITH RECURSIVE oldest AS (
      (SELECT "projectId", id FROM job WHERE state = 'pending' ORDER BY "projectId", id LIMIT 1)
      UNION ALL
      SELECT later.* FROM oldest, LATERAL (
        SELECT "projectId", id FROM job WHERE state = 'pending' AND "projectId" > oldest."projectId"
        ORDER BY "projectId", id LIMIT 1) later)
    SELECT id FROM oldest ORDER BY
      (SELECT count(*) FROM job WHERE "projectId" = oldest."projectId" AND "heartbeatAt" IS NOT NULL),
      (SELECT max("startedAt") FROM job WHERE "projectId" = oldest."projectId") NULLS FIRST, id
    LIMIT 1`.execute(tx);
  return rows[0]?.id;
}

/** The ticket's job, if its holder has been silent for that long. */
export async function takeOverJob(
  db: Queries,
  ticket: string,
  holder: string,
  silenceMs: number,
): Promise<JobClaim | undefined> {
  const job = await db
    .updateTable('job')
    .set({ holder, heartbeatAt: NOW })
    .where('ticket', '=', ticket)
    .where('heartbeatAt', '<', sql<Date>`now() - make_interval(secs => ${silenceMs / 1000})`)
    .returning('id')
    .executeTakeFirst();
  return job && { jobId: job.id, holder };
}

/** Adds to the job's log, unless the claim has passed to another. Answers with nothing if the job was purged. */
export function recordHeartbeat(
  db: Queries,
  { jobId, holder }: JobClaim,
  logText: string,
): Promise<Pick<JobRow, 'state' | 'holder'> | undefined> {
  return db
    .with('mine', (query) =>
      query
        .updateTable('job')
        .set({ heartbeatAt: NOW })
        .where('id', '=', jobId)
        .where('holder', '=', holder)
        .returning('id'),
    )
    .with('logged', (query) =>
      query
        .insertInto('job_log')
        .columns(['jobId', 'text'])
        .expression(
          query
            .selectFrom('mine')
            .select(['id', sql.val(logText).as('text')])
            .where(sql.lit(logText !== '')),
        ),
    )
    .selectFrom('job')
    .select(['state', 'holder'])
    .where('id', '=', jobId)
    .executeTakeFirst();
}

/** Leaves a job that goes on without its runner for another to take over at once. */
export async function handOverJob(tx: Queries, { id, ticket }: Pick<JobRow, 'id' | 'ticket'>): Promise<void> {
  await tx
    .updateTable('job')
    .set({ heartbeatAt: new Date(0), holder: null })
    .where('id', '=', id)
    .execute();
  if (ticket) await returnTicket(tx, ticket);
}

export function returnTicket(db: Queries, ticket: string): Promise<void> {
  return publish(db, 'job.queued', { ticket });
}

/** Outputs that were not saved go at once, rather than wait as garbage. */
export async function releaseJob(tx: Queries, { jobId, holder }: JobClaim): Promise<void> {
  await tx
    .updateTable('job')
    .set({ heartbeatAt: null, holder: null })
    .where('id', '=', jobId)
    .where('holder', '=', holder)
    .execute();
  const unsaved = await tx
    .deleteFrom('job_output')
    .where('jobId', '=', jobId)
    .where('fileId', 'is', null)
    .returning('blobKey')
    .execute();
  await doomBlobs(
    tx,
    unsaved.flatMap(({ blobKey }) => blobKey ?? []),
  );
}

/** Makes up for tickets that were parked, so that each job that waits or is held has one. */
export async function reissueTickets(tx: Queries): Promise<void> {
  await lockName(tx, CLAIM_LOCK);
  const tickets = selectOutbox(tx, 'job.queued');
  const held = tx.selectFrom('job').where('heartbeatAt', 'is not', null);
  const orphans = await held
    .select('ticket')
    .where(({ not, exists }) =>
      not(exists(tickets.select('id').where(sql<boolean>`data->>'ticket' = job.ticket::text`))),
    )
    .$narrowType<{ ticket: string }>()
    .execute();
  await publish(tx, 'job.queued', orphans);

  const count = tx.fn.countAll<number>().as('count');
  const pending = tx.selectFrom('job').where('state', '=', 'pending');
  // One statement, so that all three are counted at the same moment.
  const { missing } = await tx
    .selectNoFrom(
      sql<number>`${pending.select(count)} + ${held.select(count)} - ${tickets.select(count)}`.as('missing'),
    )
    .executeTakeFirstOrThrow();
  await announceJobs(tx, Math.max(0, missing));
}
