// What jobs keep from being dropped, and what goes with a purge.
import { anyOf, type Queries } from '@larmor/db';
import { sql } from 'kysely';
import type { JobInputRow } from './tables';

type FileVersionKey = Pick<JobInputRow, 'fileId' | 'version'>;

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

/**
 * Removes the jobs on these containers, with their logs, and the record of these files as outputs.
 * Erasing a container or a file does the same by its foreign keys, so this is needed only ahead of that.
 */
export async function withdrawFromJobs(
  tx: Queries,
  { containerIds, fileIds }: { containerIds: string[]; fileIds: string[] },
): Promise<void> {
  await tx.deleteFrom('job').where('destinationId', '=', anyOf(containerIds)).execute();
  await tx.deleteFrom('job_output').where('fileId', '=', anyOf(fileIds)).execute();
}
