import { describeError } from './describe-error';
import { log } from './log';

const QUIET_MS = 30_000;

/** Logs the failures of something that is tried again and again, without repeating itself through an outage. */
export class RepeatedFailure {
  private last = { message: '', at: 0 };

  constructor(private readonly summary: string) {}

  report(thrown: unknown): void {
    const error = describeError(thrown);
    if (error.message === this.last.message && Date.now() - this.last.at < QUIET_MS) return;
    this.last = { message: error.message, at: Date.now() };
    log.warn({ error }, this.summary);
  }
}
