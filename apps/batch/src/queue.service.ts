// Turns each job.queued ticket into one attempt at a job.
import { JobSettings, Stopping } from '@larmor/config';
import { Database } from '@larmor/db';
import { claimJob, returnTicket, takeOverJob } from '@larmor/jobs';
import { Injectable } from '@nestjs/common';
import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { AttemptService } from './attempt.service';

const POLL_MS = 500;

@Injectable()
export class QueueService {
  constructor(
    private readonly db: Database,
    private readonly settings: JobSettings,
    private readonly stopping: Stopping,
    private readonly attempts: AttemptService,
  ) {}

  async serve(ticket: string): Promise<void> {
    const holder = randomUUID();
    // A ticket also comes twice when its first handler is only slow, so that one must have gone silent.
    while (!this.stopping.signal.aborted) {
      const abandoned = await takeOverJob(this.db, ticket, holder, this.settings.silenceMs);
      if (abandoned) return this.attempts.resume(abandoned);
      const claim = await this.db.inTransaction((tx) => claimJob(tx, ticket, holder));
      if (claim !== 'held') return claim && this.attempts.start(claim);
      await sleep(POLL_MS);
    }
    await returnTicket(this.db, ticket);
  }
}
