// One attempt at a job, from its claim to its outcome.
import { publish } from '@larmor/bus';
import { JobSettings, Stopping } from '@larmor/config';
import { Problem } from '@larmor/contracts';
import { Database } from '@larmor/db';
import { GearError } from '@larmor/gears';
import { failJob, JOB_PARTS, type WholeJob } from '@larmor/jobs';
import { outOfTime, RunnerLost } from '@larmor/runners';
import { BlobStore } from '@larmor/storage';
import { describeError, log } from '@larmor/telemetry';
import { Injectable } from '@nestjs/common';
import { Attendant, Dismissed } from './attendant';
import { LaunchService } from './launch.service';
import { saveResults } from './results/save-results';

class SiteStopping extends Error {}

@Injectable()
export class RunService {
  constructor(
    private readonly db: Database,
    private readonly blobs: BlobStore,
    private readonly settings: JobSettings,
    private readonly stopping: Stopping,
    private readonly launcher: LaunchService,
  ) {}

  start(id: string, holder: string): Promise<void> {
    return this.attend(id, holder, (job, attendant) => this.launcher.launch(job, attendant));
  }

  /** After its runner has gone. Only a pod carries on without one. */
  resume(id: string, holder: string): Promise<void> {
    return this.attend(id, holder, async (job, attendant) => {
      if (job.state !== 'running') throw new Dismissed();
      if (job.runner !== 'kubernetes') throw new RunnerLost('Its runner died.');
      attendant.note('Another runner has taken over, so the log starts again.');
      await this.launcher.launch(job, attendant);
    });
  }

  private async attend(
    id: string,
    holder: string,
    run: (job: WholeJob, attendant: Attendant) => Promise<void>,
  ): Promise<void> {
    const job = await this.db.job.findUnique({ where: { id }, include: JOB_PARTS });
    if (!job) return;
    const minutes = job.gear.minutes ?? this.settings.minutes;
    const attendant = new Attendant(this.db, id, holder);
    const timer = setTimeout(
      () => attendant.abort(outOfTime(minutes)),
      Number(job.startedAt) + minutes * 60_000 - Date.now(),
    );
    const stop = (): void => attendant.abort(new SiteStopping());
    this.stopping.signal.addEventListener('abort', stop);
    if (this.stopping.signal.aborted) stop();

    try {
      const failure = await run(job, attendant)
        .finally(() => attendant.closeLog())
        .then(() => saveResults(this.db, this.blobs, job))
        .catch((error: unknown) => (attendant.signal.aborted ? (attendant.signal.reason as Error) : error));
      // A pod that another runner follows, or will, must be left alone.
      if (failure instanceof Dismissed && failure.isTakenOver) return;
      if (failure instanceof SiteStopping && job.runner === 'kubernetes')
        return await this.handOver(job, attendant);
      if (failure) await this.recordFailure(job, failure);
      await this.launcher.clearAway(job);
      await this.release(id, holder);
    } finally {
      clearTimeout(timer);
      this.stopping.signal.removeEventListener('abort', stop);
      await attendant.leave();
    }
  }

  private async recordFailure({ id }: WholeJob, failure: unknown): Promise<void> {
    if (failure instanceof Dismissed) return;
    const fail = (reason: string, interruption?: 'lost' | 'stopped'): Promise<void> =>
      this.db.inTransaction((tx) => failJob(tx, id, reason, interruption));
    if (failure instanceof GearError || failure instanceof Problem) return fail(failure.message);
    if (failure instanceof SiteStopping) return fail('Its runner was stopped.', 'stopped');
    if (failure instanceof RunnerLost) return fail(failure.message, 'lost');
    // Its message may hold a file's name, which must stay out of the site's log.
    const { stack } = describeError(failure);
    const { code = (failure as Error).name } = failure as NodeJS.ErrnoException;
    log.error({ job: id, code, stack }, 'could not run a job');
    return fail(code === 'ENOSPC' ? "The runner's disk is full." : `Its runner failed (${code}).`, 'lost');
  }

  private async handOver({ id, ticket }: WholeJob, attendant: Attendant): Promise<void> {
    await attendant.leave();
    await this.db.inTransaction(async (tx) => {
      await tx.job.updateMany({ where: { id }, data: { heartbeatAt: new Date(0), holder: null } });
      await publish(tx, 'job.queued', ticket ? { ticket } : []);
    });
  }

  /** Outputs that were not saved go at once, rather than wait as garbage. */
  private async release(id: string, holder: string): Promise<void> {
    await this.db.$executeRaw`
      WITH unsaved AS (DELETE FROM job_output WHERE "jobId" = ${id}::uuid AND "fileId" IS NULL RETURNING "blobKey"),
        doomed AS (INSERT INTO doomed_blob SELECT "blobKey" FROM unsaved ON CONFLICT DO NOTHING)
      UPDATE job SET "heartbeatAt" = NULL, holder = NULL WHERE id = ${id}::uuid AND holder = ${holder}::uuid`;
  }
}
