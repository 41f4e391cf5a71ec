// A batch is previewed, which stores its plan, and then confirmed, which queues the plan as jobs.
import {
  badRequest,
  JOB_STATES,
  type Batch,
  type BatchPreview,
  type JobState,
  type NewBatch,
  type Page,
  type PageQuery,
} from '@larmor/contracts';
import { findUsers } from '@larmor/accounts';
import { anyOf, json, newId, NEWEST_FIRST, NOW, pageOf, type Queries } from '@larmor/db';
import { InputResolver, resolveConfig } from '@larmor/gears';
import { keepFromErasure, type ContainerRow } from '@larmor/hierarchy';
import { warningsOfParts } from '@larmor/runs';
import { sql } from 'kysely';
import { planBatch } from './batch-plan';
import { manifestOf, resolveGear, toGearInfo, withGears } from './gears';
import { cancelJobs, retryJobs } from './job-state';
import { queueJobs } from './queue-jobs';
import type { BatchRow } from './tables';

/** A batch may span projects. This is its part in `projectIds`, which is all that a step counts or changes. */
export type BatchPart = Omit<BatchRow, 'plan'>;

const WITHOUT_PLAN = ['id', 'gearId', 'ownerId', 'projectIds', 'config', 'createdAt', 'confirmedAt'] as const;
const PREVIEW_LIFE_MS = 24 * 3_600_000;

export async function previewBatch(
  db: Queries,
  ownerId: string,
  targets: ContainerRow[],
  request: NewBatch,
): Promise<BatchPreview> {
  if (targets.length === 0)
    throw badRequest(
      request.collection_id
        ? 'The collection has nothing in it that you can read.'
        : 'Choose some containers, or a collection.',
    );
  const unfit = targets.find(({ level }) => level === 'group' || level === 'analysis');
  if (unfit)
    throw badRequest(
      `A batch runs on projects, subjects, sessions and acquisitions, not on this ${unfit.level}.`,
    );

  const gear = await resolveGear(db, request.gear);
  const manifest = manifestOf(gear);
  const config = resolveConfig(manifest, request.config);
  const resolver = new InputResolver(manifest, {
    policy: request.optional_input_policy,
    filters: request.inputs,
  });
  const done = request.skip_done ? { gearId: gear.id, config } : undefined;
  const { jobs, ...outcomes } = await planBatch(db, targets, resolver, done);
  const projectIds = [...new Set(targets.flatMap(({ projectId }) => projectId ?? []))];
  const batch = await db
    .insertInto('batch')
    .values({ id: newId(), gearId: gear.id, ownerId, projectIds, config: json(config), plan: json(jobs) })
    .returning(WITHOUT_PLAN)
    .executeTakeFirstOrThrow();
  return { ...(await describeBatch(db, batch)), ...outcomes };
}

export async function confirmBatch(
  tx: Queries,
  { id, gearId, ownerId, config, projectIds }: BatchPart,
): Promise<void> {
  // A second confirmation waits here for the first, and then finds nothing to do.
  const batch = await tx
    .selectFrom('batch')
    .select('plan')
    .where('id', '=', id)
    .where('confirmedAt', 'is', null)
    .forUpdate()
    .executeTakeFirst();
  if (!batch) return;
  if (batch.plan.length === 0) throw badRequest('Nothing matched, so there is no job to queue.');
  const destinationIds = batch.plan.map(({ destinationId }) => destinationId);
  const present = new Set(await keepFromErasure(tx, destinationIds, projectIds));
  if (destinationIds.some((destinationId) => !present.has(destinationId)))
    throw badRequest(
      'Some of what was previewed has been purged, or is no longer yours to change. Preview it again.',
    );
  await queueJobs(
    tx,
    batch.plan.map((job) => ({ ...job, gearId, ownerId, batchId: id, config })),
  );
  await tx
    .updateTable('batch')
    .set({ confirmedAt: NOW, plan: json([]) })
    .where('id', '=', id)
    .execute();
}

export function cancelBatch(db: Queries, { id, projectIds }: BatchPart): Promise<void> {
  return cancelJobs(db, { batchId: id, projectIds }, 'Its batch was cancelled.');
}

/** The new attempts are `ownerId`'s. */
export async function retryBatch(tx: Queries, { id, projectIds }: BatchPart, ownerId: string): Promise<void> {
  const failed = await tx
    .selectFrom('job')
    .select('id')
    .where('batchId', '=', id)
    .where('projectId', '=', anyOf(projectIds))
    .where('state', '=', 'failed')
    .where('nextJobId', 'is', null)
    .execute();
  await retryJobs(
    tx,
    failed.map((job) => job.id),
    { ownerId },
  );
}

export async function deleteExpiredPreviews(db: Queries): Promise<void> {
  await db
    .deleteFrom('batch')
    .where('confirmedAt', 'is', null)
    .where('createdAt', '<', new Date(Date.now() - PREVIEW_LIFE_MS))
    .execute();
}

export async function findBatchPart(
  db: Queries,
  id: string,
  projectIds: string[],
): Promise<BatchPart | undefined> {
  const batch = await db
    .selectFrom('batch')
    .select(WITHOUT_PLAN)
    .where('id', '=', id)
    .where('projectIds', '&&', sql.val(projectIds))
    .executeTakeFirst();
  return batch && partIn(batch, projectIds);
}

/** The confirmed batches that reach into any of `touching`, each as its part in `readable`. */
export async function listBatches(
  db: Queries,
  { touching, readable }: { touching: string[]; readable: string[] },
  query: PageQuery,
): Promise<Page<Batch>> {
  const batches = db
    .selectFrom('batch')
    .select(WITHOUT_PLAN)
    .where('confirmedAt', 'is not', null)
    .where('projectIds', '&&', sql.val(touching));
  const page = await pageOf(batches, NEWEST_FIRST, query);
  return {
    ...page,
    items: await describeBatches(
      db,
      page.items.map((batch) => partIn(batch, readable)),
    ),
  };
}

export async function describeBatch(db: Queries, batch: BatchPart): Promise<Batch> {
  return (await describeBatches(db, [batch]))[0]!;
}

async function describeBatches(db: Queries, batches: BatchPart[]): Promise<Batch[]> {
  const groups = await db
    .selectFrom('job')
    .select(({ fn }) => ['batchId', 'projectId', 'state', fn.countAll<number>().as('count')])
    .where('batchId', '=', anyOf(batches.map(({ id }) => id)))
    .where('nextJobId', 'is', null)
    .groupBy(['batchId', 'projectId', 'state'])
    .execute();
  const imports = db
    .selectFrom('job')
    .innerJoin('job_import', 'job_import.jobId', 'job.id')
    .select(({ ref }) => [ref('batchId').$notNull().as('wholeId'), 'runId'])
    .where('batchId', '=', anyOf(batches.map(({ id }) => id)))
    .where('projectId', '=', anyOf(batches.flatMap(({ projectIds }) => projectIds)));
  const warnings = await warningsOfParts(db, imports, { expectsProfile: false });
  const owners = await findUsers(
    db,
    batches.map(({ ownerId }) => ownerId),
  );
  return (await withGears(db, batches)).map(
    ({ id, gear, config, projectIds, ownerId, confirmedAt, createdAt }) => {
      const counts = Object.fromEntries(['total', ...JOB_STATES].map((key) => [key, 0])) as Record<
        JobState | 'total',
        number
      >;
      for (const { batchId, projectId, state, count } of groups) {
        if (batchId !== id || !projectIds.includes(projectId)) continue;
        counts[state] += count;
        counts.total += count;
      }
      const ending = counts.cancelled > 0 ? 'cancelled' : counts.failed > 0 ? 'failed' : 'complete';
      return {
        id,
        state: !confirmedAt ? 'previewed' : counts.pending + counts.running > 0 ? 'running' : ending,
        gear: toGearInfo(gear),
        config,
        project_ids: projectIds,
        user: owners.find((user) => user.id === ownerId)!.name,
        counts,
        warnings: warnings.get(id) ?? [],
        created: createdAt.toISOString(),
      };
    },
  );
}

function partIn(batch: BatchPart, projectIds: string[]): BatchPart {
  return { ...batch, projectIds: batch.projectIds.filter((id) => projectIds.includes(id)) };
}
