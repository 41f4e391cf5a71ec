import { UNFINISHED, type TaskRow } from '@larmor/datasets';
import type { Prisma, Queries } from '@larmor/db';

/** One attempt at a task. Each method rejects if the task has been cancelled. */
export class RunningTask {
  constructor(
    private readonly db: Queries,
    /** As it was when this attempt began. */
    readonly row: TaskRow,
    /** Scratch space, deleted afterwards. */
    readonly folder: string,
    readonly signal: AbortSignal,
  ) {}

  enter(stage: string): Promise<void> {
    return this.update(this.db, { stage });
  }

  /** From here on it cannot be cancelled. */
  startWriting(tx: Queries, tables: string[] = []): Promise<void> {
    return this.update(tx, { stage: 'Storing the tables', isWriting: true, tables });
  }

  complete(tx: Queries): Promise<void> {
    return this.update(tx, { status: 'completed', stage: null, input: '' });
  }

  private async update(tx: Queries, data: Prisma.DatasetTaskUpdateManyMutationInput): Promise<void> {
    this.signal.throwIfAborted();
    const { count } = await tx.datasetTask.updateMany({ where: { id: this.row.id, ...UNFINISHED }, data });
    if (count === 0) throw new Error('The task was cancelled.');
  }
}
