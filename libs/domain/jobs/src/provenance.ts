// Which jobs made a file version, and from what. What a job imports with its key counts as made by it.
import { notFound, type Origin, type Provenance } from '@larmor/contracts';
import type { Queries } from '@larmor/db';
import { lineagesOf, selectFileSummaries, selectFileVersions, type FileRow } from '@larmor/hierarchy';
import { findProfileNames } from '@larmor/profiles';
import { formatSitePath } from '@larmor/text';
import { sql } from 'kysely';
import { describeJobs } from './describe-jobs';

export async function recordJobImport(db: Queries, jobId: string, runId: string): Promise<void> {
  await db.insertInto('job_import').values({ runId, jobId }).execute();
}

export async function isImportOfJob(db: Queries, jobId: string, runId: string): Promise<boolean> {
  const found = await db
    .selectFrom('job_import')
    .select('jobId')
    .where('runId', '=', runId)
    .executeTakeFirst();
  return found?.jobId === jobId;
}

/** A job's inputs and outputs are all in one project, so whoever may read the file may read the whole trail. */
export async function traceProvenance(
  db: Queries,
  file: Pick<FileRow, 'id' | 'version'>,
  version = file.version,
): Promise<Provenance> {
  if (version > file.version)
    throw notFound(`The file has no version ${version}. Its newest is ${file.version}.`);
  const made = db
    .selectFrom(selectFileVersions(db).as('stored'))
    .leftJoin('job_import', (join) => join.on('runId', '=', sql<string>`(origin->>'id')::uuid`))
    .select(['fileId', 'version', 'hash', 'deidProfileId', 'createdAt'])
    .select(
      sql<Origin>`CASE WHEN "jobId" IS NULL THEN origin ELSE jsonb_build_object('type', 'job', 'id', "jobId") END`.as(
        'origin',
      ),
    )
    .as('made');
  const steps = await db
    .withRecursive('trail', (query) =>
      query
        .selectFrom(made)
        .selectAll()
        .where('fileId', '=', file.id)
        .where('version', '=', version)
        .union(
          query
            .selectFrom('trail')
            .innerJoin('job_input', (join) => join.on('jobId', '=', sql<string>`(trail.origin->>'id')::uuid`))
            .innerJoin(made, (join) =>
              join
                .onRef('made.fileId', '=', 'job_input.fileId')
                .onRef('made.version', '=', 'job_input.version'),
            )
            .selectAll('made'),
        ),
    )
    .selectFrom('trail')
    .innerJoin(selectFileSummaries(db).as('named'), 'named.id', 'trail.fileId')
    .selectAll('trail')
    .select(['named.name', 'named.parentId'])
    .orderBy('trail.createdAt', 'desc')
    .orderBy('named.name')
    .execute();

  const lineages = await lineagesOf(
    db,
    steps.map(({ parentId }) => parentId),
  );
  const profiles = await findProfileNames(
    db,
    steps.flatMap(({ deidProfileId }) => deidProfileId ?? []),
  );
  const profileOf = new Map(profiles.map((profile) => [profile.id, profile]));
  return {
    files: steps.map((step) => ({
      file_id: step.fileId,
      name: step.name,
      version: step.version,
      hash: step.hash,
      origin: step.origin,
      deid_profile: profileOf.get(step.deidProfileId ?? '') ?? null,
      path: formatSitePath([...(lineages.get(step.parentId) ?? []).map(({ label }) => label), step.name]),
      created: step.createdAt.toISOString(),
    })),
    jobs: await describeJobs(
      db,
      steps.flatMap(({ origin }) => (origin.type === 'job' ? origin.id : [])),
    ),
  };
}
