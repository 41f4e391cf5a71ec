import { SiteSecret } from '@larmor/config';
import { UNFINISHED, type TaskInput } from '@larmor/datasets';
import { Database, type Prisma } from '@larmor/db';
import { Injectable } from '@nestjs/common';
import { AmendService } from './amend.service';
import { CleanService } from './clean.service';
import { explainOrRetry, requireAttemptLeft } from './failure';
import { RenderService } from './render.service';
import { RunningTask } from './running-task';
import { asOnlyWriter, whileWanted } from './turns';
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
    const where = { id, ...UNFINISHED };
    const waiting = await this.db.datasetTask.findFirst({ where });
    if (!waiting) return;
    const input = JSON.parse(this.secret.decrypt(waiting.input)) as TaskInput;
    const projectIds = [waiting.projectId, ...(input.kind === 'merge' ? [input.sourceProjectId] : [])];

    await asOnlyWriter(this.db, projectIds, async (requireLock) => {
      const data = { status: 'running' as const, attempts: { increment: 1 } };
      const [row] = await this.db.datasetTask.updateManyAndReturn({ where, data });
      if (!row) return;
      const isWanted = async (): Promise<boolean> => {
        await requireLock();
        return (await this.db.datasetTask.count({ where })) > 0;
      };
      try {
        requireAttemptLeft(row.attempts);
        await this.cleaner.deleteDoomed(row.projectId, input.kind === 'delete');
        await whileWanted(isWanted, (signal) =>
          inWorkFolder((folder) => this.perform(new RunningTask(this.db, row, folder, signal), input)),
        );
        await this.end(id, { status: 'completed' });
      } catch (error) {
        // What it wrote of a new version goes at once, whether or not it is tried again.
        await requireLock();
        await this.cleaner.deleteDoomed(row.projectId, false);
        if (!(await isWanted())) return;
        await this.end(id, {
          status: 'failed',
          error: this.secret.encrypt(explainOrRetry(error, id, row.attempts)),
        });
      }
    });
  }

  private async perform(task: RunningTask, input: TaskInput): Promise<void> {
    if (input.kind === 'render') await this.renderer.render(task, input);
    else if (input.kind === 'merge') await this.amender.merge(task, input);
    else if (input.kind === 'transform') await this.amender.transform(task, input);
    else if (input.kind === 'archive') await this.amender.archive(input);
  }

  private async end(id: string, outcome: Prisma.DatasetTaskUpdateManyMutationInput): Promise<void> {
    await this.db.datasetTask.updateMany({
      where: { id, ...UNFINISHED },
      data: { ...outcome, stage: null, input: '' },
    });
  }
}
