import type { Queries } from '@larmor/db';
import type { Caller } from '../access/caller';

/** So that gear rules and provenance can follow what a job sends with its key. */
export async function tieToCallingJob(db: Queries, { job }: Caller, runId: string): Promise<void> {
  if (job) await db.jobImport.create({ data: { runId, jobId: job.id } });
}
