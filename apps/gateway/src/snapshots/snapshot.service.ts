import {
  badRequest,
  notFound,
  type Difference,
  type Page,
  type PageQuery,
  type ProjectQuery,
  type Snapshot,
} from '@larmor/contracts';
import { Database } from '@larmor/db';
import {
  diffSnapshots,
  LIVE,
  snapshotDatabase,
  SnapshotReader,
  takeSnapshot,
  toSnapshot,
  type SnapshotRow,
} from '@larmor/hierarchy';
import { Injectable } from '@nestjs/common';
import { AccessService } from '../access/access.service';
import type { Caller } from '../access/caller';
import { requirePermission, visibleTo, type Permission } from '../access/permissions';
import { BY_ID, NEWEST_FIRST, within } from '../http/paging';

@Injectable()
export class SnapshotService {
  constructor(
    private readonly db: Database,
    private readonly access: AccessService,
  ) {}

  async create(caller: Caller, projectId: string, label?: string): Promise<Snapshot> {
    await this.access.project(caller, 'export data', projectId);
    return toSnapshot(await this.db.inTransaction((tx) => takeSnapshot(tx, projectId, label)));
  }

  async list(caller: Caller, query: ProjectQuery): Promise<Page<Snapshot>> {
    const where = { ...LIVE, ...(await this.access.inProjects(caller, query.project)) };
    return NEWEST_FIRST.page(
      await this.db.snapshot.findMany(within(NEWEST_FIRST.slice(query), where)),
      query,
      toSnapshot,
    );
  }

  async get(caller: Caller, id: string): Promise<Snapshot> {
    return toSnapshot(await this.find(caller, 'read data', id));
  }

  async database(caller: Caller, id: string): Promise<AsyncIterable<Buffer>> {
    return snapshotDatabase(new SnapshotReader(this.db, await this.find(caller, 'export data', id)));
  }

  async diff(caller: Caller, fromId: string, toId: string, query: PageQuery): Promise<Page<Difference>> {
    const [from, to] = [
      await this.find(caller, 'read data', fromId),
      await this.find(caller, 'read data', toId),
    ];
    if (from.projectId !== to.projectId) throw badRequest('The two snapshots are of different projects.');
    const { where, take } = BY_ID.slice(query);
    return BY_ID.page(
      await diffSnapshots(this.db, from, to, take, where.id?.gt),
      query,
      (difference) => difference,
    );
  }

  async delete(caller: Caller, id: string): Promise<void> {
    await this.find(caller, 'delete snapshots', id);
    await this.db.snapshot.update({ where: { id }, data: { deletedAt: new Date() } });
  }

  private async find(caller: Caller, permission: Permission, id: string): Promise<SnapshotRow> {
    const snapshot = await this.db.snapshot.findFirst({
      where: { id, ...LIVE, project: visibleTo(caller) },
      include: { project: true },
    });
    if (!snapshot) throw notFound(`There is no snapshot with id ${id}.`);
    requirePermission(caller, permission, snapshot.project);
    return snapshot;
  }
}
