import { badRequest, notFound } from '@larmor/contracts';
import { Database } from '@larmor/db';
import {
  findContainer,
  findContainers,
  findFile,
  isGroupOrProject,
  visibleProjectIds,
  type ContainerRow,
  type FileRow,
} from '@larmor/hierarchy';
import { Injectable } from '@nestjs/common';
import type { Caller } from './caller';
import { may, requirePermission, type Permission } from './permissions';

/** Fetches things by id for a caller. What they cannot read is not found, exactly as if it did not exist. */
@Injectable()
export class AccessService {
  constructor(private readonly db: Database) {}

  async container(caller: Caller, permission: Permission, id: string): Promise<ContainerRow> {
    const container = await findContainer(this.db, id);
    if (!isReadable(caller, container)) throw notFound(`There is no container with id ${id}.`);
    requirePermission(caller, permission, container);
    return container;
  }

  /** Any number in one query. Refuses them all if it would refuse one. */
  async containers(caller: Caller, permission: Permission, ids: string[]): Promise<ContainerRow[]> {
    const rows = await findContainers(this.db, ids);
    const readable = new Set(rows.flatMap((row) => (isReadable(caller, row) ? row.id : [])));
    const missing = ids.find((id) => !readable.has(id.toLowerCase()));
    if (missing) throw notFound(`There is no container with id ${missing}.`);
    for (const row of rows) requirePermission(caller, permission, row);
    // Also when there are none.
    caller.checked.add(permission);
    return rows;
  }

  /** For something that belongs to a project. `missing` is thrown alike whether it is not there or not readable. */
  async inProject<T extends { projectId: string }>(
    caller: Caller,
    permission: Permission,
    thing: T | null | undefined,
    missing: Error,
  ): Promise<T> {
    const project = thing ? await findContainer(this.db, thing.projectId) : undefined;
    if (!thing || !isReadable(caller, project)) throw missing;
    requirePermission(caller, permission, project);
    return thing;
  }

  /** The one project, or else all that the caller can read. */
  async projectIds(caller: Caller, id?: string): Promise<string[]> {
    return id ? [(await this.project(caller, 'read data', id)).id] : visibleProjectIds(this.db, caller);
  }

  async project(caller: Caller, permission: Permission, id: string): Promise<ContainerRow> {
    const container = await this.container(caller, permission, id);
    if (container.level !== 'project') throw badRequest(`That is a ${container.level}, not a project.`);
    return container;
  }

  /** Where roles and profiles are set. */
  async groupOrProject(caller: Caller, permission: Permission, id: string): Promise<ContainerRow> {
    const container = await this.container(caller, permission, id);
    if (!isGroupOrProject(container))
      throw badRequest(`That is a ${container.level}, not a group or project.`);
    return container;
  }

  async file(caller: Caller, permission: Permission, id: string): Promise<FileRow> {
    const file = await findFile(this.db, id);
    const parent = file && !file.deletedAt ? await findContainer(this.db, file.parentId) : undefined;
    if (!file || !parent || !may(caller, 'read data', parent))
      throw notFound(`There is no file with id ${id}.`);
    requirePermission(caller, permission, parent);
    return file;
  }
}

export function isReadable(caller: Caller, container: ContainerRow | undefined): container is ContainerRow {
  return container !== undefined && !container.deletedAt && may(caller, 'read data', container);
}
