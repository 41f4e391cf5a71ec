// Keeps the database in touch with a running job: its log goes out, and word that it should stop comes in.
import type { Database } from '@larmor/db';
import { GEAR_LIMITS, GearError } from '@larmor/gears';
import { recordHeartbeat, type JobClaim } from '@larmor/jobs';
import { RepeatedFailure } from '@larmor/telemetry';
import { formatBytes } from '@larmor/text';
import { LogText } from './log-text';

const BEAT_MS = 500;

/** The job was cancelled or purged, or is another runner's now. */
export class ClaimEnded extends Error {
  constructor(readonly isTakenOver = false) {
    super('The job is no longer for this runner to finish.');
  }
}

export class Heartbeat {
  private readonly controller = new AbortController();
  private readonly text = new LogText();
  private readonly failures = new RepeatedFailure("could not record a job's progress");
  private readonly timer = setInterval(() => void (this.beating ?? this.beat()), BEAT_MS);
  private beating?: Promise<void>;
  private unsent = '';
  private bytes = 0;

  constructor(
    private readonly db: Database,
    private readonly claim: JobClaim,
  ) {}

  get signal(): AbortSignal {
    return this.controller.signal;
  }

  abort(reason: Error): void {
    this.controller.abort(reason);
  }

  readonly log = (output: Buffer): void => {
    const room = GEAR_LIMITS.logBytes - this.bytes;
    this.bytes += output.length;
    if (room > 0) this.unsent += this.text.add(output.subarray(0, room));
    if (output.length > room)
      this.abort(new GearError(`The gear wrote more than ${formatBytes(GEAR_LIMITS.logBytes)} of log.`));
  };

  note(message: string): void {
    this.unsent += `[larmor] ${message}\n`;
  }

  /** Before the outcome is recorded, so that whoever sees the job end has all of its log. */
  async closeLog(): Promise<void> {
    await this.beating;
    this.unsent += this.text.end();
    await (this.beating ?? this.beat());
  }

  async stop(): Promise<void> {
    clearInterval(this.timer);
    await this.beating;
  }

  private beat(): Promise<void> {
    return (this.beating = this.send()
      .catch((error) => this.failures.report(error))
      .finally(() => (this.beating = undefined)));
  }

  private async send(): Promise<void> {
    const text = this.unsent;
    const job = await recordHeartbeat(this.db, this.claim, text);
    this.unsent = this.unsent.slice(text.length);
    if (job && job.holder !== this.claim.holder) this.abort(new ClaimEnded(true));
    if (job?.state !== 'running') this.abort(new ClaimEnded());
  }
}
