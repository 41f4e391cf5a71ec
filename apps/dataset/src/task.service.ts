import { SiteSecret } from '@larmor/config';
import {
  completeTask,
  failTask,
  findUnfinishedTask,
  inputOfTask,
  startTask,
  type TaskInput,
} from '@larmor/datasets';
import { Database } from '@larmor/db';
import { Injectable } from '@nestjs/common';
import { AmendService } from './amend.service';
import { explainOrRetry, requireAttemptLeft, whileWanted } from './attempts';
import { CleanService } from './clean.service';
import { asOnlyWriter } from './locks';
import { RenderService } from './render.service';
import { RunningTask } from './running-task';
import { inWorkFolder } from './work-folders';

@Injectable()
export class TaskService {
  constructor(
    private readonly db: Database,
    private readonly secret: SiteSecret,
    private readonly renderer: RenderService,
    private readonly amender: AmendService,
    private readonly cleaner: CleanService,
  ) {}

  async run(id: string): Promise<void> {
    const waiting = await findUnfinishedTask(this.db, id);
    if (!waiting) return;
    const input = inputOfTask(this.secret, waiting);
    const projectIds = [waiting.projectId, ...(input.kind === 'merge' ? [input.sourceProjectId] : [])];

    await asOnlyWriter(this.db, projectIds, async (requireLock) => {
      const row = await startTask(this.db, id);
      if (!row) return;
      const isWanted = async (): Promise<boolean> => {
        await requireLock();
        return (await findUnfinishedTask(this.db, id)) !== undefined;
      };
      try {
        requireAttemptLeft(row.attempts);
        await this.cleaner.deleteDoomed(row.projectId, input.kind === 'delete');
        await whileWanted(isWanted, (signal) =>
          inWorkFolder((folder) => this.perform(new RunningTask(this.db, row, folder, signal), input)),
        );
        await completeTask(this.db, id);
      } catch (error) {
        // What it wrote of a new version goes at once, whether or not it is tried again.
        await requireLock();
        await this.cleaner.deleteDoomed(row.projectId, false);
        if (!(await isWanted())) return;
        await failTask(this.db, this.secret, id, explainOrRetry(error, id, row.attempts));
      }
    });
  }

  private async perform(task: RunningTask, input: TaskInput): Promise<void> {
    if (input.kind === 'render') await this.renderer.render(task, input);
    else if (input.kind === 'merge') await this.amender.merge(task, input);
    else if (input.kind === 'transform') await this.amender.transform(task, input);
    else if (input.kind === 'archive') await this.amender.archive(input);
  }
}
