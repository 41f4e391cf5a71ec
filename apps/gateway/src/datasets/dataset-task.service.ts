import { SiteSecret } from '@larmor/config';
import { notFound, type DatasetTask } from '@larmor/contracts';
import { UNFINISHED, type TaskRow } from '@larmor/datasets';
import { Database } from '@larmor/db';
import { Injectable } from '@nestjs/common';
import type { Caller } from '../access/caller';
import { requirePermission, visibleTo, type Permission } from '../access/permissions';

@Injectable()
export class DatasetTaskService {
  constructor(
    private readonly db: Database,
    private readonly secret: SiteSecret,
  ) {}

  async get(caller: Caller, id: string): Promise<DatasetTask> {
    const task = this.describe(await this.find(caller, id, () => 'read data'));
    const isUnfinished = task.status === 'pending' || task.status === 'running';
    const parked =
      isUnfinished &&
      (await this.db.parkedEvent.findFirst({
        where: { type: 'dataset.requested', data: { path: ['task_id'], equals: id } },
      }));
    if (!parked) return task;
    // So that nobody waits for ever.
    const error = `The dataset service gave up on this. Once the cause is mended, a site admin can continue with: larmor admin events replay ${parked.id}`;
    return { ...task, status: 'failed', error };
  }

  /** A task that has begun to change the dataset goes on, and so does a deletion. */
  async cancel(caller: Caller, id: string): Promise<DatasetTask> {
    await this.find(caller, id, ({ ownerId }) =>
      ownerId === caller.id ? 'render datasets' : 'delete datasets',
    );
    await this.db.datasetTask.updateMany({
      where: { id, ...UNFINISHED, isWriting: false, kind: { notIn: ['delete', 'archive'] } },
      data: { status: 'cancelled', stage: null, input: '' },
    });
    return this.get(caller, id);
  }

  describe({ id, status, stage, reused, tables, notes, ...row }: TaskRow): DatasetTask {
    return {
      id,
      type: row.kind as DatasetTask['type'],
      project_id: row.projectId,
      status,
      stage,
      error: row.error && this.secret.decrypt(row.error),
      version: row.snapshotId,
      reused,
      tables,
      notes,
      created: row.createdAt.toISOString(),
    };
  }

  private async find(
    caller: Caller,
    id: string,
    permissionFor: (task: TaskRow) => Permission,
  ): Promise<TaskRow> {
    const task = await this.db.datasetTask.findUnique({ where: { id } });
    const project =
      task && (await this.db.container.findFirst({ where: { ...visibleTo(caller), id: task.projectId } }));
    if (!task || !project) throw notFound(`There is no dataset task with id ${id}.`);
    requirePermission(caller, permissionFor(task), project);
    return task;
  }
}
