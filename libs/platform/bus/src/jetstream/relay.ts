import { anyOf, listen, type Database } from '@larmor/db';
import { log } from '@larmor/telemetry';
import { sql, type Expression, type SqlBool } from 'kysely';
import { headers, type JetStreamClient } from 'nats';
import { DUE, OUTBOX_POLL_MS, toEvent } from '../outbox';
import { Pump } from '../pump';
import type { Broker } from './broker';
import { consumerOf, ROUTES, servicesFor, STREAM, subjectOf, type Route } from './topology';
import type { OutboxRow } from '../tables';

const BATCH = 500;

/**
 * Carries the outbox to JetStream; any number of processes may. An event's row stays until it has been handled,
 * because JetStream acknowledges before it syncs to disk, and so can lose what it has acknowledged.
 */
export class Relay {
  private readonly sender = new Pump('relay events', () => this.sendBatch());
  private readonly auditor = new Pump('look for lost events', () => this.resendLost());
  private readonly timers: NodeJS.Timeout[];
  private readonly stopListening: () => Promise<void>;

  constructor(
    private readonly broker: Broker,
    private readonly db: Database,
    databaseUrl: string,
    private readonly auditMs: number,
  ) {
    this.stopListening = listen(databaseUrl, 'outbox', () => this.sender.wake());
    this.timers = [
      setInterval(() => this.sender.wake(), OUTBOX_POLL_MS),
      setInterval(() => this.auditor.wake(), auditMs),
    ];
    this.sender.wake();
  }

  async stop(): Promise<void> {
    this.timers.forEach(clearInterval);
    await Promise.all([this.stopListening(), this.sender.stop(), this.auditor.stop()]);
  }

  private async sendBatch(): Promise<void> {
    const client = await this.broker.client();
    await this.db.inTransaction(async (tx) => {
      const rows = await tx
        .selectFrom('outbox')
        .selectAll()
        .where('relayedAt', 'is', null)
        .where('dueAt', '<=', DUE)
        .orderBy('id')
        .limit(BATCH)
        .forUpdate()
        .skipLocked()
        .execute();
      if (rows.length === 0) return;
      await Promise.all(rows.map((row) => send(client, row)));

      const ids = (awaited: boolean): string[] =>
        rows.filter(({ type }) => servicesFor(type).length > 0 === awaited).map(({ id }) => id);
      await tx
        .with('unawaited', (db) => db.deleteFrom('outbox').where('id', '=', anyOf(ids(false))))
        .updateTable('outbox')
        .set((eb) => ({ relayedAt: sql`clock_timestamp()`, attempts: eb('attempts', '+', 1) }))
        .where('id', '=', anyOf(ids(true)))
        .execute();
      if (rows.length === BATCH) this.sender.wake();
    });
  }

  /** A handler notes an event as handled before it acknowledges it, so an idle consumer has none left unnoted. */
  private async resendLost(): Promise<void> {
    const manager = await this.broker.manager();
    const overdue = sql<Date>`now() - ${this.auditMs} * interval '1 ms'`;
    const waiting = await this.db
      .selectFrom('outbox')
      .select(['type', overdue.as('before')])
      .where('relayedAt', '<', overdue)
      .groupBy('type')
      .execute();
    for (const { type, before } of waiting) {
      const routes = ROUTES.filter((route) => route.type === type);
      for (const route of routes) {
        const { num_pending, num_ack_pending } = await manager.consumers.info(STREAM, consumerOf(route));
        if (num_pending + num_ack_pending === 0) await this.resend(route, before);
      }
      // Left behind when a release drops one of an event's handlers.
      await this.db
        .deleteFrom('outbox')
        .where('type', '=', type)
        .where('relayedAt', '<', before)
        .where(isHandledBy(servicesFor(type)))
        .execute();
    }
  }

  private async resend({ service, type }: Route, before: Date): Promise<void> {
    const { numUpdatedRows } = await this.db
      .updateTable('outbox')
      .set({ relayedAt: null })
      .where('type', '=', type)
      .where('relayedAt', '<', before)
      .where(({ not }) => not(isHandledBy([service])))
      .executeTakeFirstOrThrow();
    const count = Number(numUpdatedRows);
    if (count > 0)
      log.warn({ type, handler: service, count }, 'sending events again that JetStream has lost');
  }
}

/** Takes the event out of the outbox once this is the last of its services. */
export async function noteHandled(db: Database, { service, type }: Route, id: string): Promise<void> {
  const others = servicesFor(type).filter((other) => other !== service);
  if (others.length > 0)
    await db
      .updateTable('outbox')
      .set({ handledBy: sql`array_append("handledBy", ${service}::text)` })
      .where('id', '=', id)
      .execute();
  await db.deleteFrom('outbox').where('id', '=', id).where(isHandledBy(others)).execute();
}

function isHandledBy(services: string[]): Expression<SqlBool> {
  return sql`"handledBy" @> ${services}::text[]`;
}

/** JetStream drops the repeat from a relay that died before its commit, but not the resending of a lost event. */
function send(client: JetStreamClient, row: OutboxRow): Promise<unknown> {
  const head = headers();
  head.set('Content-Type', 'application/cloudevents+json');
  return client.publish(subjectOf(row.type), JSON.stringify(toEvent(row)), {
    msgID: `${row.id}.${row.attempts}`,
    headers: head,
  });
}
