// Jobs and their logs, as they are stored.
import type { JobLog, JobState, Page, PageQuery } from '@larmor/contracts';
import { anyOf, mapPage, NEWEST_FIRST, pageOf, type Queries, type Tables } from '@larmor/db';
import { subtreeIds, type ContainerRow, type FileVersionKey } from '@larmor/hierarchy';
import { sql, type AliasedRawBuilder, type ExpressionBuilder, type SelectQueryBuilder } from 'kysely';
import { jsonArrayFrom } from 'kysely/helpers/postgres';
import { withGears } from './gears';
import type { GearRow, JobInput, JobRow } from './tables';

export type RunnableJob = JobRow & { gear: GearRow; inputs: JobInput[] };

export interface JobFilter {
  projectIds: string[];
  batchId?: string;
  ruleId?: string;
  state?: JobState;
  /** Jobs on it or on anything in it, and the job that made an analysis. */
  container?: ContainerRow;
  /** Jobs that read it or wrote it. */
  fileId?: string;
}

const LOG_PIECES = 200;

export function findJob(db: Queries, id: string): Promise<JobRow | undefined> {
  return db.selectFrom('job').selectAll().where('id', '=', id).executeTakeFirst();
}

export async function findRunnableJob(db: Queries, id: string): Promise<RunnableJob | undefined> {
  const jobs = await db.selectFrom('job').selectAll().select(jobInputs).where('id', '=', id).execute();
  return (await withGears(db, jobs))[0];
}

/** For a `select` on jobs. */
export function jobInputs({
  selectFrom,
}: ExpressionBuilder<Tables, 'job'>): AliasedRawBuilder<JobInput[], 'inputs'> {
  return jsonArrayFrom(
    selectFrom('job_input')
      .select(['input', 'fileId', 'version'])
      .whereRef('jobId', '=', 'job.id')
      .orderBy('input'),
  ).as('inputs');
}

/** Newest first. */
export async function listJobIds(
  db: Queries,
  { projectIds, batchId, ruleId, state, container, fileId }: JobFilter,
  query: PageQuery,
): Promise<Page<string>> {
  let jobs = db.selectFrom('job').select('id').where('projectId', '=', anyOf(projectIds));
  if (batchId) jobs = jobs.where('batchId', '=', batchId);
  if (ruleId) jobs = jobs.where('ruleId', '=', ruleId);
  if (state) jobs = jobs.where('state', '=', state);
  if (container) jobs = onContainer(db, jobs, container);
  if (fileId) {
    const readers = db.selectFrom('job_input').select('jobId').where('fileId', '=', fileId);
    const writers = db.selectFrom('job_output').select('jobId').where('fileId', '=', fileId);
    jobs = jobs.where('id', 'in', readers.union(writers));
  }
  return mapPage(await pageOf(jobs, NEWEST_FIRST, query), ({ id }) => id);
}

function onContainer<Row>(
  db: Queries,
  jobs: SelectQueryBuilder<Tables, 'job', Row>,
  container: ContainerRow,
): SelectQueryBuilder<Tables, 'job', Row> {
  const { id, level } = container;
  if (level === 'project') return jobs.where('projectId', '=', id);
  if (level === 'acquisition') return jobs.where('destinationId', '=', id);
  if (level === 'analysis') return jobs.where((eb) => eb.or({ analysisId: id, destinationId: id }));
  return jobs.where('destinationId', 'in', subtreeIds(db, container));
}

/** The job must have been read before this call, so that nothing can come after what is called the log's end. */
export async function readJobLog(
  db: Queries,
  { id, finishedAt, heartbeatAt, state }: JobRow,
  cursor = '0',
): Promise<JobLog> {
  const pieces = await db
    .selectFrom('job_log')
    .select(['id', 'text'])
    .where('jobId', '=', id)
    .where('id', '>', Number(cursor))
    .orderBy('id')
    .limit(LOG_PIECES)
    .execute();
  // A runner may still write after a cancel.
  const isWhole = finishedAt && !(state === 'cancelled' && heartbeatAt) && pieces.length < LOG_PIECES;
  return {
    text: pieces.map(({ text }) => text).join(''),
    next_cursor: isWhole ? null : String(pieces.at(-1)?.id ?? cursor),
  };
}

/** The versions of these files that are a job's input, or will be if a previewed batch is confirmed. */
export function fileVersionsHeldByJobs(db: Queries, fileIds: string[]): Promise<FileVersionKey[]> {
  const planned = sql<FileVersionKey>`LATERAL (
    SELECT (input->>'fileId')::uuid AS "fileId", (input->>'version')::int AS version
    FROM jsonb_path_query(batch.plan, '$[*].inputs[*]') input)`.as('planned');
  // One statement, so that a batch that is being confirmed is seen either as a plan or as jobs.
  return db
    .selectFrom('job_input')
    .select(['fileId', 'version'])
    .where('fileId', '=', anyOf(fileIds))
    .union(
      db
        .selectFrom(['batch', planned])
        .select(['planned.fileId', 'planned.version'])
        .where('batch.confirmedAt', 'is', null)
        .where('planned.fileId', '=', anyOf(fileIds)),
    )
    .execute();
}
