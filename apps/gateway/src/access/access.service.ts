import { badRequest, notFound } from '@larmor/contracts';
import { Database, type Prisma } from '@larmor/db';
import { isGroupOrProject, LIVE, type ContainerRow, type FileRow } from '@larmor/hierarchy';
import { Injectable } from '@nestjs/common';
import type { Caller } from './caller';
import { may, requirePermission, visibleTo, type Permission } from './permissions';

/** Fetches things by id for a caller. What they cannot read is not found, exactly as if it did not exist. */
@Injectable()
export class AccessService {
  constructor(private readonly db: Database) {}

  async container(caller: Caller, permission: Permission, id: string): Promise<ContainerRow> {
    const container = await this.db.container.findFirst({ where: { id, ...LIVE } });
    if (!container || !may(caller, 'read data', container))
      throw notFound(`There is no container with id ${id}.`);
    requirePermission(caller, permission, container);
    return container;
  }

  /** Any number in one query. Refuses them all if it would refuse one. */
  async containers(caller: Caller, permission: Permission, ids: string[]): Promise<ContainerRow[]> {
    const rows = await this.db.$queryRaw<
      ContainerRow[]
    >`SELECT * FROM container WHERE id = ANY (${ids}::uuid[]) AND "deletedAt" IS NULL`;
    const readable = new Set(rows.flatMap((row) => (may(caller, 'read data', row) ? row.id : [])));
    const missing = ids.find((id) => !readable.has(id.toLowerCase()));
    if (missing) throw notFound(`There is no container with id ${missing}.`);
    for (const row of rows) requirePermission(caller, permission, row);
    return rows;
  }

  /** For something that belongs to a project. `missing` is thrown alike whether it is not there or not readable. */
  async inProject<T extends { projectId: string }>(
    caller: Caller,
    permission: Permission,
    thing: T | null,
    missing: Error,
  ): Promise<T> {
    const project = thing && (await this.db.container.findFirst({ where: { id: thing.projectId, ...LIVE } }));
    if (!thing || !project || !may(caller, 'read data', project)) throw missing;
    requirePermission(caller, permission, project);
    return thing;
  }

  /** The one project, or else all that the caller can read. */
  async projectIds(caller: Caller, id?: string): Promise<string[]> {
    if (id) return [(await this.project(caller, 'read data', id)).id];
    const projects = await this.db.container.findMany({
      where: { level: 'project', ...visibleTo(caller) },
      select: { id: true },
    });
    return projects.map((project) => project.id);
  }

  async project(caller: Caller, permission: Permission, id: string): Promise<ContainerRow> {
    const container = await this.container(caller, permission, id);
    if (container.level !== 'project') throw badRequest(`That is a ${container.level}, not a project.`);
    return container;
  }

  /** The filter for a list that covers one project, or else all that the caller can read. */
  async inProjects(
    caller: Caller,
    id?: string,
  ): Promise<{ projectId: string } | { project: Prisma.ContainerWhereInput }> {
    return id
      ? { projectId: (await this.project(caller, 'read data', id)).id }
      : { project: visibleTo(caller) };
  }

  /** Where roles and profiles are set. */
  async groupOrProject(caller: Caller, permission: Permission, id: string): Promise<ContainerRow> {
    const container = await this.container(caller, permission, id);
    if (!isGroupOrProject(container))
      throw badRequest(`That is a ${container.level}, not a group or project.`);
    return container;
  }

  async file(caller: Caller, permission: Permission, id: string): Promise<FileRow> {
    const file = await this.db.file.findFirst({ where: { id, ...LIVE }, include: { parent: true } });
    if (!file || !may(caller, 'read data', file.parent)) throw notFound(`There is no file with id ${id}.`);
    requirePermission(caller, permission, file.parent);
    return file;
  }
}
