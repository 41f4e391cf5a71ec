// Each job.queued event is a ticket to run one job, and is under way for as long as that runs. So the bus limits how
// many run at once, tells an autoscaler how many wait, and brings the ticket back when a runner dies.
import { publish } from '@larmor/bus';
import { JobSettings, Stopping } from '@larmor/config';
import { Database, lockName } from '@larmor/db';
import { announceJobs } from '@larmor/jobs';
import { Injectable } from '@nestjs/common';
import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { RunService } from './run.service';

const PREVIEW_LIFE_MS = 24 * 3_600_000;
const LOOK_MS = 500;

@Injectable()
export class QueueService {
  constructor(
    private readonly db: Database,
    private readonly settings: JobSettings,
    private readonly stopping: Stopping,
    private readonly runs: RunService,
  ) {}

  async serve(ticket: string): Promise<void> {
    const holder = randomUUID();
    // A ticket also comes twice when its first handler is only slow, so that one must have gone silent.
    while (!this.stopping.signal.aborted) {
      const abandoned = await this.takeOver(ticket, holder);
      if (abandoned) return this.runs.resume(abandoned, holder);
      const outcome = await this.claim(ticket, holder);
      if (outcome !== 'held') return outcome && this.runs.start(outcome.id, holder);
      await sleep(LOOK_MS);
    }
    await publish(this.db, 'job.queued', { ticket });
  }

  /** Issues again any ticket that was parked, and drops what nothing will use. */
  async tidy(): Promise<void> {
    await this.db.batch.deleteMany({
      where: { confirmedAt: null, createdAt: { lt: new Date(Date.now() - PREVIEW_LIFE_MS) } },
    });
    await this.db.inTransaction(async (tx) => {
      await lockName(tx, 'claim a job');
      const orphans = await tx.$queryRaw<{ ticket: string }[]>`
        SELECT ticket FROM job WHERE "heartbeatAt" IS NOT NULL
          AND NOT EXISTS (SELECT FROM outbox WHERE type = 'job.queued' AND data->>'ticket' = job.ticket::text)`;
      await publish(tx, 'job.queued', orphans);
      const [{ missing } = { missing: 0 }] = await tx.$queryRaw<{ missing: number }[]>`
        SELECT ((SELECT count(*) FROM job WHERE state = 'pending') + (SELECT count(*) FROM job WHERE "heartbeatAt" IS NOT NULL)
          - (SELECT count(*) FROM outbox WHERE type = 'job.queued'))::int AS missing`;
      await announceJobs(tx, Math.max(0, missing));
    });
  }

  private async takeOver(ticket: string, holder: string): Promise<string | undefined> {
    const [job] = await this.db.$queryRaw<{ id: string }[]>`
      UPDATE job SET holder = ${holder}::uuid, "heartbeatAt" = now()
      WHERE ticket = ${ticket}::uuid AND "heartbeatAt" < now() - make_interval(secs => ${this.settings.silenceMs / 1000})
      RETURNING id`;
    return job?.id;
  }

  /** The turn is that of the project with the fewest jobs running, and among those, of the one that has waited longest. */
  private claim(ticket: string, holder: string): Promise<{ id: string } | 'held' | undefined> {
    return this.db.inTransaction(async (tx) => {
      await lockName(tx, 'claim a job');
      if (await tx.job.findFirst({ where: { ticket, heartbeatAt: { not: null } }, select: { id: true } }))
        return 'held';
      for (;;) {
        const [next] = await tx.$queryRaw<{ id: string }[]>`
          WITH RECURSIVE oldest AS (
            (SELECT "projectId", id FROM job WHERE state = 'pending' ORDER BY "projectId", id LIMIT 1)
            UNION ALL
            SELECT later.* FROM oldest, LATERAL (
              SELECT "projectId", id FROM job WHERE state = 'pending' AND "projectId" > oldest."projectId"
              ORDER BY "projectId", id LIMIT 1) later)
          SELECT id FROM oldest ORDER BY
            (SELECT count(*) FROM job WHERE "projectId" = oldest."projectId" AND "heartbeatAt" IS NOT NULL),
            (SELECT max("startedAt") FROM job WHERE "projectId" = oldest."projectId") NULLS FIRST, id
          LIMIT 1`;
        if (!next) return undefined;
        const claimed = await tx.$executeRaw`
          UPDATE job SET state = 'running', ticket = ${ticket}::uuid, holder = ${holder}::uuid, "heartbeatAt" = now(), "startedAt" = now()
          WHERE id = ${next.id}::uuid AND state = 'pending'`;
        if (claimed > 0) return next;
      }
    });
  }
}
