// One attempt at a job, from its claim to its outcome.
import { JobSettings, Stopping } from '@larmor/config';
import { Problem } from '@larmor/contracts';
import { Database } from '@larmor/db';
import { GearError } from '@larmor/gears';
import {
  failJob,
  findRunnableJob,
  handOverJob,
  releaseJob,
  saveResults,
  type JobClaim,
  type RunnableJob,
} from '@larmor/jobs';
import { outOfTime, RunnerLost } from '@larmor/runners';
import { BlobStore } from '@larmor/storage';
import { describeError, log } from '@larmor/telemetry';
import { Injectable } from '@nestjs/common';
import { ClaimEnded, Heartbeat } from './heartbeat';
import { LaunchService } from './launch.service';

class SiteStopping extends Error {}

@Injectable()
export class AttemptService {
  constructor(
    private readonly db: Database,
    private readonly blobs: BlobStore,
    private readonly settings: JobSettings,
    private readonly stopping: Stopping,
    private readonly launcher: LaunchService,
  ) {}

  start(claim: JobClaim): Promise<void> {
    return this.supervise(claim, (job, heartbeat) => this.launcher.launch(job, heartbeat));
  }

  /** After its runner has gone. Only a pod carries on without one. */
  resume(claim: JobClaim): Promise<void> {
    return this.supervise(claim, async (job, heartbeat) => {
      if (job.state !== 'running') throw new ClaimEnded();
      if (job.runner !== 'kubernetes') throw new RunnerLost('Its runner died.');
      heartbeat.note('Another runner has taken over, so the log starts again.');
      await this.launcher.launch(job, heartbeat);
    });
  }

  private async supervise(
    claim: JobClaim,
    run: (job: RunnableJob, heartbeat: Heartbeat) => Promise<void>,
  ): Promise<void> {
    const job = await findRunnableJob(this.db, claim.jobId);
    if (!job) return;
    const minutes = job.gear.minutes ?? this.settings.minutes;
    const heartbeat = new Heartbeat(this.db, claim);
    const timer = setTimeout(
      () => heartbeat.abort(outOfTime(minutes)),
      Number(job.startedAt) + minutes * 60_000 - Date.now(),
    );
    const stop = (): void => heartbeat.abort(new SiteStopping());
    this.stopping.signal.addEventListener('abort', stop);
    if (this.stopping.signal.aborted) stop();

    try {
      const failure = await run(job, heartbeat)
        .finally(() => heartbeat.closeLog())
        .then(() => saveResults(this.db, this.blobs, job))
        .catch((error: unknown) => (heartbeat.signal.aborted ? (heartbeat.signal.reason as Error) : error));
      // A pod that another runner follows, or will, must be left alone.
      if (failure instanceof ClaimEnded && failure.isTakenOver) return;
      if (failure instanceof SiteStopping && job.runner === 'kubernetes')
        return await this.handOver(job, heartbeat);
      if (failure) await this.recordFailure(job, failure);
      await this.launcher.cleanUp(job);
      await this.db.inTransaction((tx) => releaseJob(tx, claim));
    } finally {
      clearTimeout(timer);
      this.stopping.signal.removeEventListener('abort', stop);
      await heartbeat.stop();
    }
  }

  private async recordFailure({ id }: RunnableJob, failure: unknown): Promise<void> {
    if (failure instanceof ClaimEnded) return;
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

  private async handOver(job: RunnableJob, heartbeat: Heartbeat): Promise<void> {
    await heartbeat.stop();
    await this.db.inTransaction((tx) => handOverJob(tx, job));
  }
}
