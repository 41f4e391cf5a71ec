import { EVENT_SCHEMAS, type EventType } from '@larmor/contracts';
import { anyOf, listen, type Database } from '@larmor/db';
import { describeError, log } from '@larmor/telemetry';
import { sql } from 'kysely';
import { attempt } from './attempt';
import { EventTransport, retryDelayMs, type Subscription } from './event-transport';
import { DUE, OUTBOX_POLL_MS, toEvent } from './outbox';
import { park, type MarkStuck } from './parking';
import { Pump } from './pump';
import type { OutboxRow } from './tables';

/** One type's events. Each type has its own share of the work, so a flood of one cannot hold up another. */
interface Lane {
  type: EventType;
  subscriptions: Subscription[];
  underWay: Map<string, Promise<void>>;
  pump: Pump;
}

/**
 * Dispatches straight from the outbox, where an event stays until its handlers succeed. Only one process has an
 * embedded site open, so what is under way is known in memory, and a restart redelivers at once.
 */
export class LocalTransport extends EventTransport {
  private readonly lanes = new Map<string, Lane>();
  private poll?: NodeJS.Timeout;
  private stopListening?: () => Promise<void>;

  constructor(
    private readonly db: Database,
    private readonly databaseUrl: string,
    private readonly maxAttempts: number,
    private readonly markStuck: MarkStuck,
  ) {
    super();
    for (const type of Object.keys(EVENT_SCHEMAS) as EventType[]) {
      const lane: Lane = {
        type,
        subscriptions: [],
        underWay: new Map(),
        pump: new Pump('read the outbox', () => this.fill(lane)),
      };
      this.lanes.set(type, lane);
    }
  }

  /** The outbox is all that it needs. */
  async prepare(): Promise<void> {}

  subscribe(subscription: Subscription): void {
    this.lanes.get(subscription.type)?.subscriptions.push(subscription);
  }

  async start(): Promise<void> {
    this.stopListening = listen(this.databaseUrl, 'outbox', (type) => this.lanes.get(type)?.pump.wake());
    const sweep = new Pump('read the outbox', () => this.wakeDueLanes());
    this.poll = setInterval(() => sweep.wake(), OUTBOX_POLL_MS);
    await this.wakeDueLanes();
  }

  async drain(): Promise<void> {
    clearInterval(this.poll);
    await this.stopListening?.();
    const lanes = [...this.lanes.values()];
    await Promise.all(lanes.map(({ pump }) => pump.stop()));
    await Promise.all(lanes.flatMap(({ underWay }) => [...underWay.values()]));
  }

  async ping(): Promise<void> {
    await this.db.selectFrom('outbox').select('id').limit(1).execute();
  }

  private async wakeDueLanes(): Promise<void> {
    const due = await this.db
      .selectFrom('outbox')
      .select('type')
      .where('dueAt', '<=', new Date())
      .groupBy('type')
      .execute();
    for (const { type } of due) this.lanes.get(type)?.pump.wake();
  }

  private async fill({ type, subscriptions, underWay, pump }: Lane): Promise<void> {
    if (subscriptions.length === 0)
      return void (await this.db.deleteFrom('outbox').where('type', '=', type).execute());
    const room = Math.min(...subscriptions.map(({ concurrency }) => concurrency)) - underWay.size;
    if (room <= 0) return;

    const next = this.db
      .selectFrom('outbox')
      .select('id')
      .where('type', '=', type)
      .where('dueAt', '<=', DUE)
      .where('id', '<>', sql<string>`ALL (${[...underWay.keys()]})`)
      .orderBy('id')
      .limit(room);
    // Counting an attempt before it is made also parks an event that takes the whole process down.
    const rows = await this.db
      .updateTable('outbox')
      .set((eb) => ({ attempts: eb('attempts', '+', 1) }))
      .where('id', '=', anyOf(sql<string[]>`ARRAY${next}`))
      .returningAll()
      .execute();
    for (const row of rows) {
      const delivery = this.deliver(row, subscriptions).then(
        () => void (underWay.delete(row.id) && pump.wake()),
        (error) => {
          underWay.delete(row.id);
          log.warn({ event: row.id, error: describeError(error) }, 'could not record a delivery');
        },
      );
      underWay.set(row.id, delivery);
    }
  }

  /** A retry runs every handler of the event again, which is safe because each is idempotent. */
  private async deliver(row: OutboxRow, subscriptions: Subscription[]): Promise<void> {
    const { id, attempts } = row;
    const event = toEvent(row);
    for (const subscription of subscriptions) {
      const failure = await attempt(subscription, event, attempts, this.maxAttempts);
      if (!failure) continue;
      if (attempts < this.maxAttempts) {
        const dueAt = new Date(Date.now() + retryDelayMs(attempts));
        return void (await this.db.updateTable('outbox').set({ dueAt }).where('id', '=', id).execute());
      }
      await park(this.db, event, failure, this.markStuck);
    }
    await this.db.deleteFrom('outbox').where('id', '=', id).execute();
  }
}
