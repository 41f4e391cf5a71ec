import { SiteSecret } from '@larmor/config';
import {
  badRequest,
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
import { Database } from '@larmor/db';
import { findContainer, resolvePath, type ContainerRow } from '@larmor/hierarchy';
import {
  cancelPull,
  findPull,
  listPullRequests,
  listPulls,
  resumePull,
  startPull,
  summarisePulls,
  type PullRow,
} from '@larmor/pacs';
import { Injectable } from '@nestjs/common';
import { AccessService } from '../access/access.service';
import type { Caller } from '../access/caller';
import { may, ownsInPerson, requirePermission, type Permission } from '../access/permissions';
import { PacsService } from './pacs.service';

@Injectable()
export class PullService {
  constructor(
    private readonly db: Database,
    private readonly secret: SiteSecret,
    private readonly access: AccessService,
    private readonly nodes: PacsService,
  ) {}

  async create(caller: Caller, { pacs_id, project_id: projectId, requests }: NewPull): Promise<Pull> {
    const project = await this.access.project(caller, 'import data', projectId);
    const node = await this.nodes.usableBy(caller, project, 'pull', pacs_id);
    const origin = { nodeId: node.id, projectId, ownerId: caller.id };
    const { id } = await this.db.inTransaction((tx) => startPull(tx, this.secret, origin, requests));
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
    const page = await listPulls(this.db, await this.access.projectIds(caller, query.project), query);
    return {
      ...page,
      items: await summarisePulls(
        this.db,
        page.items.map(({ id }) => id),
      ),
    };
  }

  async get(caller: Caller, id: string): Promise<Pull> {
    return this.describe((await this.visible(caller, id)).id);
  }

  async listRequests(caller: Caller, id: string, query: PageQuery): Promise<Page<PullRequest>> {
    await this.owned(caller, 'read data', id);
    return listPullRequests(this.db, this.secret, id, query);
  }

  async cancel(caller: Caller, id: string): Promise<Pull> {
    await this.owned(caller, 'import data', id);
    await cancelPull(this.db, id);
    return this.describe(id);
  }

  async resume(caller: Caller, id: string): Promise<Pull> {
    const { project, nodeId } = await this.owned(caller, 'import data', id);
    await this.nodes.usableBy(caller, project, 'pull', nodeId);
    await this.db.inTransaction((tx) => resumePull(tx, this.secret, id));
    return this.describe(id);
  }

  private async visible(caller: Caller, id: string): Promise<PullRow & { project: ContainerRow }> {
    const pull = await findPull(this.db, id);
    const project = pull && (await findContainer(this.db, pull.projectId));
    if (!pull || !project || !may(caller, 'read data', project))
      throw notFound(`There is no pull with id ${id}.`);
    return { ...pull, project };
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
    return (await summarisePulls(this.db, [id]))[0]!;
  }
}
