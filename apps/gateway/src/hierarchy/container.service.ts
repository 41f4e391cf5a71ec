import {
  forbidden,
  type Container,
  type ContainerChange,
  type Page,
  type ResolvedPath,
  type TreeQuery,
} from '@larmor/contracts';
import { Database, mapPage } from '@larmor/db';
import {
  createContainer,
  createProject,
  deleteContainer,
  editContainer,
  isGroupOrProject,
  listContainers,
  resolvePath,
  toContainer,
  updateContainer,
  type TreeScope,
} from '@larmor/hierarchy';
import { Injectable } from '@nestjs/common';
import { AccessService } from '../access/access.service';
import type { Caller } from '../access/caller';
import { may, requirePermission } from '../access/permissions';

@Injectable()
export class ContainerService {
  constructor(
    private readonly db: Database,
    private readonly access: AccessService,
  ) {}

  async createProject(caller: Caller, labels: { group: string; label: string }): Promise<Container> {
    const project = await createProject(this.db, labels, (group) => {
      if (group ? may(caller, 'create projects', group) : caller.siteAdmin) return;
      throw forbidden(
        'You need the admin role on a group to create projects in it, and only a site admin can create a group.',
      );
    });
    return toContainer(project);
  }

  async create(caller: Caller, parentId: string, label: string, type?: 'analysis'): Promise<Container> {
    const parent = await this.access.container(caller, 'change data', parentId);
    if (parent.level === 'group') requirePermission(caller, 'create projects', parent);
    return toContainer(
      await editContainer(this.db, parent, (change, current) =>
        createContainer(change, current, { label }, type),
      ),
    );
  }

  async list(caller: Caller, query: TreeQuery): Promise<Page<Container>> {
    const scope = await treeScope(this.access, caller, query);
    return mapPage(await listContainers(this.db, caller, scope, query), toContainer);
  }

  resolve(caller: Caller, path: string): Promise<ResolvedPath> {
    return resolvePath(this.db, caller, path);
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
      await editContainer(this.db, container, (change, current) => updateContainer(change, current, patch)),
    );
  }

  async delete(caller: Caller, id: string): Promise<void> {
    const container = await this.access.container(caller, 'change data', id);
    if (isGroupOrProject(container)) requirePermission(caller, 'rename or delete it', container);
    await editContainer(this.db, container, deleteContainer);
  }
}

export async function treeScope(access: AccessService, caller: Caller, query: TreeQuery): Promise<TreeScope> {
  return {
    parent: query.parent ? await access.container(caller, 'read data', query.parent) : undefined,
    under: query.under ? await access.container(caller, 'read data', query.under) : undefined,
  };
}
