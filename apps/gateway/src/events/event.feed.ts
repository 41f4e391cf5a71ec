import { Pump } from '@larmor/bus';
import { Database, lockName } from '@larmor/db';
import { wakeWebhook } from '@larmor/webhooks';
import { Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { EventEmitter } from 'node:events';

const POLL_MS = 500;
const BATCH = 1000;

/**
 * Numbers public events after they commit, and queues their webhook deliveries. Transactions commit out of order, so a
 * number given inside one could appear behind a reader. It is in the gateway because that never scales to zero.
 */
@Injectable()
export class EventFeed implements OnApplicationBootstrap, OnModuleDestroy {
  /** Emits `advanced` when `position` moves, whichever replica moved it. */
  readonly changes = new EventEmitter().setMaxListeners(0);
  position = 0;
  private readonly pump = new Pump('number public events', () => this.advance());
  private timer?: NodeJS.Timeout;

  constructor(private readonly db: Database) {}

  onApplicationBootstrap(): void {
    this.timer = setInterval(() => this.pump.wake(), POLL_MS);
  }

  onModuleDestroy(): Promise<void> {
    clearInterval(this.timer);
    return this.pump.stop();
  }

  /** Numbers all that has committed by now, so that what happens from now on is told from it. */
  async catchUp(): Promise<number> {
    for (;;) {
      const [{ last, isBehind }] = await this.db.$queryRaw<[{ last: number; isBehind: boolean }]>`
        SELECT coalesce(max(position), 0) AS last, EXISTS (SELECT FROM public_event WHERE position IS NULL) AS "isBehind"
        FROM public_event WHERE position IS NOT NULL`;
      if (!isBehind) return last;
      const numbered = await this.numberBatch();
      if (numbered.count < BATCH && numbered.last) return numbered.last;
    }
  }

  private async advance(): Promise<void> {
    const last = await this.catchUp();
    if (last <= this.position) return;
    this.position = last;
    this.changes.emit('advanced');
  }

  private numberBatch(): Promise<{ count: number; last: number | null }> {
    return this.db.inTransaction(async (tx) => {
      await lockName(tx, 'public events');
      const [{ webhookIds, ...numbered }] = await tx.$queryRaw<
        [{ count: number; last: number | null; webhookIds: string[] }]
      >`
        WITH next AS (
          SELECT id, nextval('public_event_position') AS position
          FROM (SELECT id FROM public_event WHERE position IS NULL ORDER BY id LIMIT ${BATCH}) oldest
        ), event AS (
          UPDATE public_event SET position = next.position FROM next WHERE public_event.id = next.id RETURNING public_event.*
        ), delivery AS (
          INSERT INTO webhook_delivery ("webhookId", "eventId")
          SELECT webhook.id, event.id FROM event LEFT JOIN container project ON project.id = event."projectId"
          JOIN webhook ON (types = '{}' OR event.type = ANY (types))
            AND ("containerId" IS NULL OR "containerId" IN (project.id, project."groupId"))
          ORDER BY event.position RETURNING "webhookId"
        )
        SELECT count(*)::int, max(position) AS last, ARRAY(SELECT DISTINCT "webhookId"::text FROM delivery ORDER BY 1) AS "webhookIds" FROM event`;
      for (const id of webhookIds) await wakeWebhook(tx, id);
      return numbered;
    });
  }
}
