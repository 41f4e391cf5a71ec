import { EVENT_SCHEMAS } from '@larmor/contracts';
import type { Database } from '@larmor/db';
import { observe } from '@larmor/telemetry';
import { countParkedEvents } from './parking';

/** The whole site's backlog. An event is in the outbox until it is handled, so the broker need not be asked. */
export function observeQueues(db: Database): void {
  async function byType(
    pick: (count: number, oldest: Date) => number,
  ): Promise<[number, { type: string }][]> {
    // An event that was published for later is no backlog until its time, and is late only from then.
    const rows = await db
      .selectFrom('outbox')
      .select(({ fn }) => ['type', fn.countAll<number>().as('count'), fn.min('dueAt').as('oldest')])
      .where('dueAt', '<=', new Date())
      .groupBy('type')
      .execute();
    return Object.keys(EVENT_SCHEMAS).map((type) => {
      const row = rows.find((candidate) => candidate.type === type);
      return [row ? pick(row.count, row.oldest) : 0, { type }];
    });
  }
  observe('larmor_queue_events', 'Events that are not yet handled', () => byType((count) => count));
  observe('larmor_queue_lag_seconds', 'The age of the oldest of them', () =>
    byType((_, oldest) => Math.max(0, Date.now() - oldest.getTime()) / 1000),
  );
  observe('larmor_parked_events', 'Events that wait for an admin', async () => [
    [await countParkedEvents(db)],
  ]);
}
