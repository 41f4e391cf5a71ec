import { publish } from '@larmor/bus';
import { conflict, type JsonObject } from '@larmor/contracts';
import { insertRows, newId, type Queries } from '@larmor/db';
import { isAnyDropped } from '@larmor/hierarchy';
import { createHash, randomUUID } from 'node:crypto';
import type { JobRow, PlannedJob } from './tables';

type Optional =
  | 'batchId'
  | 'ruleId'
  | 'triggerFileId'
  | 'triggerVersion'
  | 'previousJobId'
  | 'ruleChain'
  | 'attempt'
  | 'losses';

export interface NewJob extends PlannedJob, Partial<Pick<JobRow, Optional>> {
  gearId: string;
  ownerId: string;
  config: JsonObject;
  /** Records the job as failed for this reason, and does not queue it. */
  refusal?: string;
}

const ROWS_AT_ONCE = 2000;

/** Returns their ids, in order. */
export async function queueJobs(tx: Queries, jobs: NewJob[]): Promise<string[]> {
  if (
    await isAnyDropped(
      tx,
      jobs.flatMap(({ inputs }) => inputs),
    )
  )
    throw conflict('A series among the inputs has grown since it was chosen. Choose the inputs again.');
  const all = jobs.map((job) => ({ ...job, id: newId(), fingerprint: fingerprintOf(job) }));
  for (let start = 0; start < all.length; start += ROWS_AT_ONCE) {
    const some = all.slice(start, start + ROWS_AT_ONCE);
    const rows = some.map(({ inputs, refusal, ruleChain = [], attempt = 1, losses = 0, ...job }) => ({
      ...{ ...job, ruleChain, attempt, losses },
      ...(refusal
        ? { state: 'failed' as const, reason: refusal, finishedAt: new Date() }
        : { state: 'pending' as const }),
    }));
    await insertRows(tx, 'job', rows);
    await insertRows(
      tx,
      'job_input',
      some.flatMap(({ id, inputs }) => inputs.map((input) => ({ ...input, jobId: id }))),
    );
    await announceJobs(tx, some.filter(({ refusal }) => !refusal).length);
    await publish(
      tx,
      'job.failed',
      some.flatMap(({ refusal, id, projectId }) => (refusal ? { project_id: projectId, job_id: id } : [])),
    );
  }
  return all.map(({ id }) => id);
}

export function announceJobs(tx: Queries, count: number): Promise<void> {
  return publish(
    tx,
    'job.queued',
    Array.from({ length: count }, () => ({ ticket: randomUUID() })),
  );
}

export function fingerprintOf({
  gearId,
  config,
  destinationId,
  inputs,
}: Pick<NewJob, 'gearId' | 'config' | 'destinationId' | 'inputs'>): string {
  const versions = Object.fromEntries(inputs.map(({ input, fileId, version }) => [input, [fileId, version]]));
  return createHash('sha256')
    .update(JSON.stringify([gearId, config, destinationId, versions], withSortedKeys))
    .digest('base64url');
}

function withSortedKeys(_key: string, value: unknown): unknown {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return value;
  return Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)));
}
