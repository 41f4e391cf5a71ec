import { SiteSecret } from '@larmor/config';
import {
  badRequest,
  conflict,
  idSchema,
  notFound,
  type NewPull,
  type Page,
  type PageQuery,
  type ProjectQuery,
  type Pull,
  type PullRequest,
  type StudyReady,
} from '@larmor/contracts';
import { Database, insertRows, type Queries } from '@larmor/db';
import { resolvePath, type ContainerRow } from '@larmor/hierarchy';
import { lockPull, queryOf, scheduleStep, studiesOf, type PullRow } from '@larmor/pacs';
import { Injectable } from '@nestjs/common';
import { AccessService } from '../access/access.service';
import type { Caller } from '../access/caller';
import { may, ownsInPerson, requirePermission, type Permission } from '../access/permissions';
import { BY_SERIAL, NEWEST_FIRST, within } from '../http/paging';
import { PacsService } from './pacs.service';
import { failedRequestIds, requestOutcomes, toPullRequest, totalsOf } from './pull-outcomes';

@Injectable()
export class PullService {
  constructor(
    private readonly db: Database,
    private readonly secret: SiteSecret,
    private readonly access: AccessService,
    private readonly nodes: PacsService,
  ) {}

  async create(caller: Caller, { pacs_id, project_id: projectId, requests }: NewPull): Promise<Pull> {
    const node = await this.nodes.usableBy(
      caller,
      await this.access.project(caller, 'import data', projectId),
      'pull',
      pacs_id,
    );
    const id = await this.db.inTransaction(async (tx) => {
      const pull = await tx.pull.create({ data: { nodeId: node.id, projectId, ownerId: caller.id } });
      await insertRows(
        tx,
        'pull_request',
        requests.map((query) => ({ pullId: pull.id, query: this.secret.encrypt(JSON.stringify(query)) })),
      );
      await scheduleStep(tx, pull);
      return pull.id;
    });
    return this.describe(id);
  }

  /** Takes names as well as ids, so that the other system needs no call before this one. */
  async announce(caller: Caller, { pacs, project, study }: StudyReady): Promise<Pull> {
    const id = idSchema.safeParse(project).success
      ? project
      : (await resolvePath(this.db, caller, project)).containers.at(-1)?.id;
    if (!id) throw badRequest('project: write it as fw://GROUP/PROJECT.');
    return this.create(caller, { pacs_id: pacs, project_id: id, requests: [study] });
  }

  async list(caller: Caller, query: ProjectQuery): Promise<Page<Pull>> {
    const rows = await this.db.pull.findMany(
      within(NEWEST_FIRST.slice(query), await this.access.inProjects(caller, query.project)),
    );
    const page = NEWEST_FIRST.page(rows, query, ({ id }) => id);
    const items: Pull[] = [];
    for (const id of page.items) items.push(await this.describe(id));
    return { ...page, items };
  }

  async get(caller: Caller, id: string): Promise<Pull> {
    return this.describe((await this.visible(caller, id)).id);
  }

  async listRequests(caller: Caller, id: string, query: PageQuery): Promise<Page<PullRequest>> {
    await this.owned(caller, 'read data', id);
    const { where, take } = BY_SERIAL.slice(query);
    const rows = await requestOutcomes(this.db, id, where.id?.gt ?? 0, take);
    return BY_SERIAL.page(rows, query, (row) => toPullRequest(row, queryOf(row, this.secret)));
  }

  async cancel(caller: Caller, id: string): Promise<Pull> {
    await this.owned(caller, 'import data', id);
    await this.db.pull.updateMany({
      where: { id, status: 'running' },
      data: { status: 'cancelled', finishedAt: new Date() },
    });
    return this.describe(id);
  }

  async resume(caller: Caller, id: string): Promise<Pull> {
    const { project, nodeId } = await this.owned(caller, 'import data', id);
    await this.nodes.usableBy(caller, project, 'pull', nodeId);
    await this.db.inTransaction(async (tx) => {
      const pull = await lockPull(tx, id);
      if (pull.status === 'running' && !(await parkedStepOf(tx, pull))) return;
      if ((await tx.pullRequest.count({ where: { pullId: id, query: { not: null } } })) === 0)
        throw conflict("This pull's requests have been purged. Start a new one.");
      for (const requestId of await failedRequestIds(tx, id)) await this.reopen(tx, requestId);
      await tx.pull.updateMany({ where: { id }, data: { status: 'running', error: null, finishedAt: null } });
      await scheduleStep(tx, pull);
    });
    return this.describe(id);
  }

  /** Only the studies that did not come, if those are known. Otherwise it starts again from its query. */
  private async reopen(tx: Queries, id: number): Promise<void> {
    const waiting =
      studiesOf(await tx.pullRequest.findUniqueOrThrow({ where: { id } }), this.secret)?.failed ?? [];
    const studies = waiting.length > 0 ? this.secret.encrypt(JSON.stringify({ waiting, failed: [] })) : null;
    await tx.pullRequest.updateMany({
      where: { id },
      data: { studies, finished: false, code: null, reason: null },
    });
    // Their failures are no longer this request's outcome. The imports themselves stay.
    await tx.run.updateMany({
      where: { pullRequestId: id, status: studies ? { not: 'completed' } : undefined },
      data: { pullRequestId: null },
    });
  }

  private async visible(caller: Caller, id: string): Promise<PullRow & { project: ContainerRow }> {
    const pull = await this.db.pull.findUnique({ where: { id }, include: { project: true } });
    if (!pull || !may(caller, 'read data', pull.project)) throw notFound(`There is no pull with id ${id}.`);
    return pull;
  }

  /** Its requests hold identifiers, so they are for its owner and the project's admins, as an import's paths are. */
  private async owned(
    caller: Caller,
    permission: Permission,
    id: string,
  ): Promise<PullRow & { project: ContainerRow }> {
    const pull = await this.visible(caller, id);
    requirePermission(caller, permission, pull.project);
    if (!ownsInPerson(caller, pull))
      requirePermission(caller, "see other people's runs in detail", pull.project);
    return pull;
  }

  private async describe(id: string): Promise<Pull> {
    const pull = await this.db.pull.findUniqueOrThrow({ where: { id }, include: { node: true } });
    const totals = await totalsOf(this.db, id);
    const parked = pull.status === 'running' && (await parkedStepOf(this.db, pull));
    return {
      id,
      project_id: pull.projectId,
      pacs: { id: pull.node.id, label: pull.node.label },
      status: parked
        ? 'failed'
        : pull.status === 'completed' && totals.counts.pending > 0
          ? 'running'
          : pull.status,
      error: parked ? `The ingest service gave up on a step: ${parked}` : pull.error,
      ...totals,
      created: pull.createdAt.toISOString(),
    };
  }
}

async function parkedStepOf(db: Queries, { id, step }: PullRow): Promise<string | undefined> {
  return (await db.parkedEvent.findFirst({ where: { data: { equals: { pull_id: id, step } } } }))?.error;
}
