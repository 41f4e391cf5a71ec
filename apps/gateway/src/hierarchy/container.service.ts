import {
  forbidden,
  type Container,
  type ContainerChange,
  type Page,
  type TreeQuery,
} from '@larmor/contracts';
import { Database, lockName } from '@larmor/db';
import {
  createContainer,
  createGroup,
  deleteContainer,
  HierarchyChange,
  isGroupOrProject,
  LIVE,
  liveContainer,
  scopeIdOf,
  toContainer,
  updateContainer,
  type ContainerRow,
} from '@larmor/hierarchy';
import { Injectable } from '@nestjs/common';
import { AccessService } from '../access/access.service';
import type { Caller } from '../access/caller';
import { may, requirePermission } from '../access/permissions';
import { BY_LABEL } from '../http/paging';
import { containersIn, treeScope } from './tree-pages';

@Injectable()
export class ContainerService {
  constructor(
    private readonly db: Database,
    private readonly access: AccessService,
  ) {}

  async createProject(
    caller: Caller,
    { group: groupLabel, label }: { group: string; label: string },
  ): Promise<Container> {
    const project = await this.db.inTransaction(async (tx) => {
      await lockName(tx, `group ${groupLabel}`);
      const existing = await tx.container.findFirst({
        where: { level: 'group', label: groupLabel, ...LIVE },
      });
      if (!(existing ? may(caller, 'create projects', existing) : caller.siteAdmin)) {
        throw forbidden(
          'You need the admin role on a group to create projects in it, and only a site admin can create a group.',
        );
      }
      const group = existing ?? (await createGroup(tx, groupLabel));
      return createContainer(await HierarchyChange.begin(tx, group.id), group, { label });
    });
    return toContainer(project);
  }

  async create(caller: Caller, parentId: string, label: string, type?: 'analysis'): Promise<Container> {
    const parent = await this.access.container(caller, 'change data', parentId);
    if (parent.level === 'group') requirePermission(caller, 'create projects', parent);
    return toContainer(
      await this.changing(parent, (change, current) => createContainer(change, current, { label }, type)),
    );
  }

  async list(caller: Caller, query: TreeQuery): Promise<Page<Container>> {
    const rows = await containersIn(this.db, caller, await treeScope(this.access, caller, query), query);
    return BY_LABEL.page(rows, query, toContainer);
  }

  async get(caller: Caller, id: string): Promise<Container> {
    return toContainer(await this.access.container(caller, 'read data', id));
  }

  async update(caller: Caller, id: string, patch: ContainerChange): Promise<Container> {
    const container = await this.access.container(caller, 'change data', id);
    if (patch.label !== undefined && isGroupOrProject(container))
      requirePermission(caller, 'rename or delete it', container);
    if (patch.parent_id) await this.access.container(caller, 'change data', patch.parent_id);
    return toContainer(
      await this.changing(container, (change, current) => updateContainer(change, current, patch)),
    );
  }

  async delete(caller: Caller, id: string): Promise<void> {
    const container = await this.access.container(caller, 'change data', id);
    if (isGroupOrProject(container)) requirePermission(caller, 'rename or delete it', container);
    await this.changing(container, deleteContainer);
  }

  /** Reads the container again under its project's lock, since it may have changed since the permission check. */
  private changing<T>(
    container: ContainerRow,
    work: (change: HierarchyChange, current: ContainerRow) => Promise<T>,
  ): Promise<T> {
    return this.db.inTransaction(async (tx) => {
      const change = await HierarchyChange.begin(tx, scopeIdOf(container));
      return work(change, await liveContainer(tx, container.id));
    });
  }
}
