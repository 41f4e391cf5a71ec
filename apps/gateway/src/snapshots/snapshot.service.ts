import {
  notFound,
  type Difference,
  type Page,
  type PageQuery,
  type ProjectQuery,
  type Snapshot,
} from '@larmor/contracts';
import { Database, mapPage } from '@larmor/db';
import {
  deleteSnapshot,
  diffSnapshots,
  findSnapshot,
  listSnapshots,
  snapshotDatabase,
  SnapshotReader,
  takeSnapshot,
  toSnapshot,
  type SnapshotRow,
} from '@larmor/hierarchy';
import { Injectable } from '@nestjs/common';
import { AccessService } from '../access/access.service';
import type { Caller } from '../access/caller';
import type { Permission } from '../access/permissions';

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
    if (query.project) await this.access.project(caller, 'read data', query.project);
    return mapPage(await listSnapshots(this.db, caller, query.project, query), toSnapshot);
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
    return diffSnapshots(this.db, from, to, query);
  }

  async delete(caller: Caller, id: string): Promise<void> {
    await this.find(caller, 'delete snapshots', id);
    await deleteSnapshot(this.db, id);
  }

  private async find(caller: Caller, permission: Permission, id: string): Promise<SnapshotRow> {
    const snapshot = await findSnapshot(this.db, id);
    const missing = notFound(`There is no snapshot with id ${id}.`);
    return this.access.inProject(
      caller,
      permission,
      snapshot && !snapshot.deletedAt ? snapshot : null,
      missing,
    );
  }
}
