import { findUsers } from '@larmor/accounts';
import type { Job } from '@larmor/contracts';
import { anyOf, type Queries } from '@larmor/db';
import { findFileSummaries, lineagesOf, toPlace } from '@larmor/hierarchy';
import { jsonArrayFrom } from 'kysely/helpers/postgres';
import { toGearInfo, withGears } from './gears';
import { jobInputs } from './job-lookups';

/** Newest first, in the same few queries for any number. */
export async function describeJobs(db: Queries, ids: string[]): Promise<Job[]> {
  const jobs = await db
    .selectFrom('job')
    .selectAll()
    .select(jobInputs)
    .select(({ selectFrom }) =>
      jsonArrayFrom(
        selectFrom('job_output')
          .select(['fileId as file_id', 'name', 'version'])
          .whereRef('jobId', '=', 'job.id')
          .where('fileId', 'is not', null)
          .orderBy('name')
          .$narrowType<{ file_id: string; version: number }>(),
      ).as('outputs'),
    )
    .where('id', '=', anyOf(ids))
    .orderBy('id', 'desc')
    .execute();
  if (jobs.length === 0) return [];
  const lineages = await lineagesOf(
    db,
    jobs.map(({ destinationId }) => destinationId),
  );
  const files = await findFileSummaries(
    db,
    jobs.flatMap(({ inputs }) => inputs.map(({ fileId }) => fileId)),
  );
  const owners = await findUsers(
    db,
    jobs.map(({ ownerId }) => ownerId),
  );
  const names = new Map([...files, ...owners].map(({ id, name }) => [id, name]));
  return (await withGears(db, jobs)).map((row) => ({
    id: row.id,
    project_id: row.projectId,
    state: row.state,
    reason: row.reason,
    warnings: row.warnings,
    gear: toGearInfo(row.gear),
    config: row.config,
    destination: toPlace(lineages.get(row.destinationId) ?? []),
    inputs: row.inputs.map(({ input, fileId, version }) => ({
      input,
      file_id: fileId,
      name: names.get(fileId) ?? '(purged)',
      version,
    })),
    outputs: row.outputs,
    analysis_id: row.analysisId,
    user: names.get(row.ownerId)!,
    batch_id: row.batchId,
    rule_id: row.ruleId,
    attempt: row.attempt,
    previous_job_id: row.previousJobId,
    next_job_id: row.nextJobId,
    runner: row.runner,
    created: row.createdAt.toISOString(),
    started: row.startedAt?.toISOString() ?? null,
    finished: row.finishedAt?.toISOString() ?? null,
  }));
}
