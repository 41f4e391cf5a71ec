// A batch may span projects. Each caller sees, counts and steers only its part in those that they have a role on.
import {
  badRequest,
  forbidden,
  JOB_STATES,
  notFound,
  type Batch,
  type BatchPreview,
  type JobState,
  type JsonObject,
  type NewBatch,
  type Page,
  type ProjectQuery,
} from '@larmor/contracts';
import { asJson, Database, type Prisma } from '@larmor/db';
import { InputResolver, resolveConfig } from '@larmor/gears';
import {
  cancelJobs,
  manifestOf,
  queueJobs,
  retryJobs,
  toGearInfo,
  type GearRow,
  type PlannedJob,
} from '@larmor/jobs';
import { Injectable } from '@nestjs/common';
import { AccessService } from '../access/access.service';
import type { Caller } from '../access/caller';
import { requirePerson } from '../access/permissions';
import { NEWEST_FIRST, within } from '../http/paging';
import { planBatch } from './batch-plan';
import { CollectionService } from '../collections/collection.service';
import { GearService } from './gear.service';

type BatchRow = Omit<Prisma.BatchModel, 'plan'> & { gear: GearRow };

const WITHOUT_PLAN = { omit: { plan: true }, include: { gear: true } } as const;

@Injectable()
export class BatchService {
  constructor(
    private readonly db: Database,
    private readonly access: AccessService,
    private readonly gears: GearService,
    private readonly collections: CollectionService,
  ) {}

  async preview(caller: Caller, request: NewBatch): Promise<BatchPreview> {
    const members = request.collection_id
      ? await this.collections.memberIds(caller, request.collection_id)
      : [];
    const targets = await this.access.containers(caller, 'run gears', [...request.container_ids, ...members]);
    requirePerson(caller, 'start jobs');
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

    const gear = await this.gears.find(request.gear);
    const manifest = manifestOf(gear);
    const config = resolveConfig(manifest, request.config);
    const resolver = new InputResolver(manifest, {
      policy: request.optional_input_policy,
      filters: request.inputs,
    });
    const { jobs, ...outcomes } = await planBatch(
      this.db,
      targets,
      resolver,
      request.skip_done ? { gearId: gear.id, config } : undefined,
    );
    const projectIds = [...new Set(targets.flatMap(({ projectId }) => projectId ?? []))];
    const data = {
      gearId: gear.id,
      ownerId: caller.id,
      projectIds,
      config: asJson(config),
      plan: asJson(jobs),
    };
    return { ...(await this.describe(await this.db.batch.create({ data, ...WITHOUT_PLAN }))), ...outcomes };
  }

  async confirm(caller: Caller, id: string): Promise<Batch> {
    const { ownerId, gearId, config, projectIds } = await this.steerable(caller, id);
    if (ownerId !== caller.id) throw forbidden('Only the user who previewed a batch can confirm it.');
    await this.db.inTransaction(async (tx) => {
      // A second confirmation waits here for the first, and then finds nothing to do.
      const [batch] = await tx.$queryRaw<
        { plan: PlannedJob[] }[]
      >`SELECT plan FROM batch WHERE id = ${id}::uuid AND "confirmedAt" IS NULL FOR UPDATE`;
      if (!batch) return;
      if (batch.plan.length === 0) throw badRequest('Nothing matched, so there is no job to queue.');
      const present = await tx.$queryRaw<{ id: string }[]>`
        SELECT id FROM container WHERE id = ANY (${batch.plan.map(({ destinationId }) => destinationId)}::uuid[])
          AND "projectId" = ANY (${projectIds}::uuid[]) FOR KEY SHARE`;
      const ids = new Set(present.map((container) => container.id));
      if (batch.plan.some(({ destinationId }) => !ids.has(destinationId)))
        throw badRequest(
          'Some of what was previewed has been purged, or is no longer yours to change. Preview it again.',
        );
      await queueJobs(
        tx,
        batch.plan.map((job) => ({ ...job, gearId, ownerId, batchId: id, config: config as JsonObject })),
      );
      await tx.batch.update({
        where: { id },
        data: { confirmedAt: new Date(), plan: [] },
        select: { id: true },
      });
    });
    return this.get(caller, id);
  }

  async cancel(caller: Caller, id: string): Promise<Batch> {
    const { projectIds } = await this.steerable(caller, id);
    await cancelJobs(this.db, { batchId: id, projectId: { in: projectIds } }, 'Its batch was cancelled.');
    return this.get(caller, id);
  }

  async retry(caller: Caller, id: string): Promise<Batch> {
    const { projectIds } = await this.steerable(caller, id);
    const failed = await this.db.job.findMany({
      where: { batchId: id, projectId: { in: projectIds }, state: 'failed', nextJobId: null },
      select: { id: true },
    });
    await this.db.inTransaction((tx) =>
      retryJobs(
        tx,
        failed.map((job) => job.id),
        { ownerId: caller.id },
      ),
    );
    return this.get(caller, id);
  }

  async list(caller: Caller, query: ProjectQuery): Promise<Page<Batch>> {
    const readable = await this.access.projectIds(caller);
    const hasSome = query.project ? await this.access.projectIds(caller, query.project) : readable;
    const rows = await this.db.batch.findMany({
      ...within(NEWEST_FIRST.slice(query), { confirmedAt: { not: null }, projectIds: { hasSome } }),
      ...WITHOUT_PLAN,
    });
    const { items, next_cursor } = NEWEST_FIRST.page(rows, query, (row) =>
      this.describe(partOf(row, readable)),
    );
    return { items: await Promise.all(items), next_cursor };
  }

  async get(caller: Caller, id: string): Promise<Batch> {
    return this.describe(await this.visible(caller, id));
  }

  private async visible(caller: Caller, id: string): Promise<BatchRow> {
    const readable = await this.access.projectIds(caller);
    const batch = await this.db.batch.findFirst({
      where: { id, projectIds: { hasSome: readable } },
      ...WITHOUT_PLAN,
    });
    if (!batch) throw notFound(`There is no batch with id ${id}. A preview lasts for a day.`);
    return partOf(batch, readable);
  }

  private async steerable(caller: Caller, id: string): Promise<BatchRow> {
    const batch = await this.visible(caller, id);
    await this.access.containers(caller, 'run gears', batch.projectIds);
    requirePerson(caller, 'start or stop jobs');
    return batch;
  }

  private async describe({
    id,
    gear,
    config,
    projectIds,
    ownerId,
    confirmedAt,
    createdAt,
  }: BatchRow): Promise<Batch> {
    const groups = await this.db.job.groupBy({
      by: ['state'],
      where: { batchId: id, projectId: { in: projectIds }, nextJobId: null },
      _count: true,
    });
    const counts = Object.fromEntries(
      JOB_STATES.map((state) => [state, groups.find((group) => group.state === state)?._count ?? 0]),
    ) as Record<JobState, number>;
    const ending = counts.cancelled > 0 ? 'cancelled' : counts.failed > 0 ? 'failed' : 'complete';
    return {
      id,
      state: !confirmedAt ? 'previewed' : counts.pending + counts.running > 0 ? 'running' : ending,
      gear: toGearInfo(gear),
      config: config as JsonObject,
      project_ids: projectIds,
      user: (await this.db.user.findUniqueOrThrow({ where: { id: ownerId } })).name,
      counts: { total: groups.reduce((sum, { _count }) => sum + _count, 0), ...counts },
      created: createdAt.toISOString(),
    };
  }
}

function partOf(batch: BatchRow, readable: string[]): BatchRow {
  return { ...batch, projectIds: batch.projectIds.filter((id) => readable.includes(id)) };
}
