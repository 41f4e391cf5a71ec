import { completeTask, enterTaskStage, startTaskWriting, type DatasetTaskRow } from '@larmor/datasets';
import type { Queries } from '@larmor/db';

/** One attempt at a task. Each method rejects if the task has been cancelled. */
export class RunningTask {
  constructor(
    private readonly db: Queries,
    /** As it was when this attempt began. */
    readonly row: DatasetTaskRow,
    /** Scratch space, deleted afterwards. */
    readonly folder: string,
    readonly signal: AbortSignal,
  ) {}

  enter(stage: string): Promise<void> {
    return this.advance((id) => enterTaskStage(this.db, id, stage));
  }

  /** From here on it cannot be cancelled. */
  startWriting(tx: Queries, tables: string[] = []): Promise<void> {
    return this.advance((id) => startTaskWriting(tx, id, tables));
  }

  complete(tx: Queries): Promise<void> {
    return this.advance((id) => completeTask(tx, id));
  }

  private async advance(step: (id: string) => Promise<boolean>): Promise<void> {
    this.signal.throwIfAborted();
    if (!(await step(this.row.id))) throw new Error('The task was cancelled.');
  }
}
