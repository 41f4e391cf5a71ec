// What is noted of a job while it runs, how it ends, and how another attempt follows it.
// A job is locked before its project.
import { publish } from '@larmor/bus';
import { anyOf, rowsOf, type Queries } from '@larmor/db';
import { sql } from 'kysely';
import { jobInputs } from './job-lookups';
import { queueJobs, type NewJob } from './queue-jobs';
import type { JobInput, JobRow } from './tables';

const ATTEMPTS = 3;

export function lockJob(tx: Queries, id: string): Promise<JobRow | undefined> {
  return tx.selectFrom('job').selectAll().where('id', '=', id).forNoKeyUpdate().executeTakeFirst();
}

export async function recordLaunch(
  db: Queries,
  id: string,
  launch: Pick<JobRow, 'runner' | 'siteUrl'>,
): Promise<void> {
  await db.updateTable('job').set(launch).where('id', '=', id).execute();
}

/** What its runner has to say of the outputs. */
export async function recordJobWarnings(db: Queries, id: string, warnings: string[]): Promise<void> {
  await db.updateTable('job').set({ warnings }).where('id', '=', id).where('state', '=', 'running').execute();
}

/** For a job that `tx` has locked and found running. */
export async function completeJob(
  tx: Queries,
  { id, projectId }: JobRow,
  { analysisId, warnings }: { analysisId?: string; warnings: string[] },
): Promise<void> {
  await tx
    .updateTable('job')
    .set({
      state: 'complete',
      finishedAt: new Date(),
      analysisId,
      warnings: sql`warnings || ${warnings}::text[]`,
    })
    .where('id', '=', id)
    .execute();
  await publish(tx, 'job.completed', { project_id: projectId, job_id: id });
}

/** A job's keys die with this, and its runner stops it at the next heartbeat. */
export async function cancelJobs(
  db: Queries,
  which: { ids: string[] } | { batchId: string; projectIds: string[] },
  reason: string,
): Promise<void> {
  await db
    .updateTable('job')
    .set({ state: 'cancelled', reason, finishedAt: new Date() })
    .where((eb) =>
      'ids' in which
        ? eb('id', '=', anyOf(which.ids))
        : eb('batchId', '=', which.batchId).and('projectId', '=', anyOf(which.projectIds)),
    )
    .where('state', 'in', ['pending', 'running'])
    .execute();
}

/** `interruption` is why the gear did not get to finish, when that was no fault of its own. */
export async function failJob(
  tx: Queries,
  id: string,
  reason: string,
  interruption?: 'lost' | 'stopped',
): Promise<void> {
  const job = await lockJob(tx, id);
  if (job?.state !== 'running') return;
  // Stopping a site on purpose, as for an upgrade, says nothing of whether the job can ever finish.
  const losses = job.losses + Number(interruption === 'lost');
  const isRetried = interruption !== undefined && losses < ATTEMPTS;
  const sequel = isRetried
    ? ' Another attempt follows.'
    : interruption
      ? ` That makes ${ATTEMPTS} attempts.`
      : '';
  await tx
    .updateTable('job')
    .set({ state: 'failed', reason: reason + sequel, finishedAt: new Date() })
    .where('id', '=', id)
    .execute();
  if (isRetried) await retryJobs(tx, [id], { ownerId: job.ownerId, losses });
  else await publish(tx, 'job.failed', { project_id: job.projectId, job_id: id });
}

/** Only of those that failed or were cancelled, and have no next attempt yet. */
export async function retryJobs(
  tx: Queries,
  ids: string[],
  changes: { ownerId: string; losses?: number },
): Promise<void> {
  const jobs = await tx
    .selectFrom('job')
    .selectAll()
    .select(jobInputs)
    .where('id', '=', anyOf(ids))
    .where('state', 'in', ['failed', 'cancelled'])
    .where('nextJobId', 'is', null)
    .orderBy('id')
    .forNoKeyUpdate()
    .execute();
  const next = await queueJobs(
    tx,
    jobs.map((job) => ({ ...nextAttemptAt(job), ...changes })),
  );
  const links = jobs.map(({ id }, index) => ({ id, nextJobId: next[index] }));
  await tx
    .updateTable('job')
    .from(rowsOf('job', links, 'link'))
    .set(({ ref }) => ({ nextJobId: ref('link.nextJobId') }))
    .whereRef('job.id', '=', 'link.id')
    .execute();
}

function nextAttemptAt(job: JobRow & { inputs: JobInput[] }): Omit<NewJob, 'ownerId'> {
  const { projectId, destinationId, inputs, gearId, batchId } = job;
  const { ruleId, triggerFileId, triggerVersion, ruleChain } = job;
  return {
    ...{ projectId, destinationId, inputs, gearId, batchId },
    ...{ ruleId, triggerFileId, triggerVersion, ruleChain },
    config: job.config,
    attempt: job.attempt + 1,
    previousJobId: job.id,
  };
}
