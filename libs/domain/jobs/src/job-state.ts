// How a job ends, and how another attempt follows it. A job is locked before its project.
import { publish } from '@larmor/bus';
import type { JsonObject } from '@larmor/contracts';
import type { Prisma, Queries } from '@larmor/db';
import type { JobRow } from './tables';
import { queueJobs, type NewJob } from './queue-jobs';

type EndedJob = JobRow & Pick<NewJob, 'inputs'>;

const ATTEMPTS = 3;

export async function lockJob(tx: Queries, id: string): Promise<JobRow | undefined> {
  const [job] = await tx.$queryRaw<JobRow[]>`SELECT * FROM job WHERE id = ${id}::uuid FOR NO KEY UPDATE`;
  return job;
}

/** Its keys die with this, and its runner stops it at the next heartbeat. */
export async function cancelJobs(tx: Queries, where: Prisma.JobWhereInput, reason: string): Promise<void> {
  await tx.job.updateMany({
    where: { ...where, state: { in: ['pending', 'running'] } },
    data: { state: 'cancelled', reason, finishedAt: new Date() },
  });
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
  await tx.job.update({
    where: { id },
    data: { state: 'failed', reason: reason + sequel, finishedAt: new Date() },
  });
  if (isRetried) await retryJobs(tx, [id], { ownerId: job.ownerId, losses });
  else await publish(tx, 'job.failed', { project_id: job.projectId, job_id: id });
}

/** Only of those that failed or were cancelled, and have no next attempt yet. */
export async function retryJobs(
  tx: Queries,
  ids: string[],
  changes: { ownerId: string; losses?: number },
): Promise<void> {
  const jobs = await tx.$queryRaw<EndedJob[]>`
    SELECT *, (SELECT coalesce(jsonb_agg(to_jsonb(job_input) - 'jobId'), '[]') FROM job_input WHERE "jobId" = job.id) AS inputs
    FROM job WHERE id = ANY (${ids}::uuid[]) AND state IN ('failed', 'cancelled') AND "nextJobId" IS NULL
    ORDER BY id FOR NO KEY UPDATE`;
  const next = await queueJobs(
    tx,
    jobs.map((job) => ({ ...nextAttemptAt(job), ...changes })),
  );
  await tx.$executeRaw`
    UPDATE job SET "nextJobId" = pair.next FROM unnest(${jobs.map(({ id }) => id)}::uuid[], ${next}::uuid[]) AS pair (id, next)
    WHERE job.id = pair.id`;
}

function nextAttemptAt(job: EndedJob): Omit<NewJob, 'ownerId'> {
  const { projectId, destinationId, inputs, gearId, batchId } = job;
  const { ruleId, triggerFileId, triggerVersion, ruleChain } = job;
  return {
    ...{ projectId, destinationId, inputs, gearId, batchId },
    ...{ ruleId, triggerFileId, triggerVersion, ruleChain },
    config: job.config as JsonObject,
    attempt: job.attempt + 1,
    previousJobId: job.id,
  };
}
