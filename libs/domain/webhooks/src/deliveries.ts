// Each webhook's queue, which is its log too. A webhook is locked before its deliveries.
import { findPublicEvents, forgetPublicEvents, publish, type PublicEventRow } from '@larmor/bus';
import type { DeliveryAttempt, DeliveryQuery, Page } from '@larmor/contracts';
import { anyOf, json, BY_SERIAL, NOW, nowPlus, pageOf, type Queries, type Tables } from '@larmor/db';
import { expressionBuilder, sql } from 'kysely';
import type { WebhookDeliveryRow, WebhookRow } from './tables';

/** After each failed attempt: soon at first, for a receiver that restarts, and then over three days. */
const RETRY_SECONDS = [1, 5, 30, 300, 1800, 2 * 3600, 5 * 3600, 10 * 3600, 14 * 3600, 20 * 3600, 24 * 3600];

export type Delivery = WebhookDeliveryRow & { event: PublicEventRow };

/** Has an event come when the webhook's next delivery is due, unless one will come by then anyway. */
export async function wakeWebhook(tx: Queries, id: string): Promise<void> {
  // Locked first, so that the next statement sees the deliveries of whoever held it before.
  await lockWebhook(tx, id);
  const due = tx
    .selectFrom('webhook_delivery')
    .select(({ fn }) => fn.min('nextAt').as('at'))
    .where('webhookId', '=', id)
    .where('nextAt', 'is not', null);
  const wakeAt = sql<Date>`greatest(due.at, "busyUntil")`;
  const woken = await tx
    .updateTable('webhook')
    .from(due.as('due'))
    .set({ wakeAt })
    .where('id', '=', id)
    .where('due.at', 'is not', null)
    .where((eb) => eb('wakeAt', 'is', null).or('wakeAt', '>', wakeAt))
    .returning('wakeAt')
    .executeTakeFirst();
  if (woken?.wakeAt) await publish(tx, 'webhook.due', { webhook_id: id }, woken.wakeAt);
}

/** Keeps other handlers off a woken webhook for `busyMs`, or until `recordAttempts`. Nothing if another has it. */
export async function claimDueDeliveries(
  db: Queries,
  id: string,
  { busyMs, limit }: { busyMs: number; limit: number },
): Promise<{ webhook: WebhookRow; deliveries: Delivery[] } | undefined> {
  const update = db.updateTable('webhook').where('id', '=', id);
  await update.set({ wakeAt: null }).where('wakeAt', '<=', nowPlus(1000)).execute();
  const webhook = await update
    .set({ busyUntil: nowPlus(busyMs) })
    .where((eb) => eb('busyUntil', 'is', null).or('busyUntil', '<=', NOW))
    .returningAll()
    .executeTakeFirst();
  if (!webhook) return undefined;
  const due = await db
    .selectFrom('webhook_delivery')
    .selectAll()
    .where('webhookId', '=', id)
    // A stored time is rounded to the millisecond, perhaps upwards.
    .where('nextAt', '<=', nowPlus(1))
    .orderBy('nextAt')
    .orderBy('id')
    .limit(limit)
    .execute();
  return { webhook, deliveries: await withEvents(db, due) };
}

/** Lets go of the webhook, and has those that failed tried again later, until their tries run out. */
export async function recordAttempts(
  tx: Queries,
  webhookId: string,
  made: { delivery: Delivery; attempt: DeliveryAttempt }[],
): Promise<void> {
  await tx.updateTable('webhook').set({ busyUntil: null }).where('id', '=', webhookId).execute();
  for (const { delivery, attempt } of made) {
    const wait = attempt.error ? RETRY_SECONDS[delivery.attempts.length] : undefined;
    await tx
      .updateTable('webhook_delivery')
      .set({
        status: attempt.error ? (wait ? 'pending' : 'failed') : 'delivered',
        attempts: sql`attempts || ${json(attempt)}::jsonb`,
        nextAt: wait ? nowPlus(wait * 1000) : null,
      })
      .where('id', '=', delivery.id)
      .where('status', '=', 'pending')
      .execute();
  }
  await wakeWebhook(tx, webhookId);
}

/** Makes all that are not delivered due at once, and returns how many those are. */
export async function retryDeliveries(tx: Queries, webhookId: string): Promise<number> {
  await lockWebhook(tx, webhookId);
  const { numUpdatedRows } = await tx
    .updateTable('webhook_delivery')
    .set({ status: 'pending', nextAt: NOW })
    .where('webhookId', '=', webhookId)
    .where('status', '<>', 'delivered')
    .executeTakeFirstOrThrow();
  await wakeWebhook(tx, webhookId);
  return Number(numUpdatedRows);
}

/** Newest first. */
export async function listDeliveries(
  db: Queries,
  webhookId: string,
  query: DeliveryQuery,
): Promise<Page<Delivery>> {
  const all = db.selectFrom('webhook_delivery').selectAll().where('webhookId', '=', webhookId);
  const wanted = query.status ? all.where('status', '=', query.status) : all;
  const page = await pageOf(wanted, { ...BY_SERIAL, direction: 'desc' }, query);
  return { ...page, items: await withEvents(db, page.items) };
}

export function countDeliveries(
  db: Queries,
  webhookIds: string[],
): Promise<(Pick<WebhookDeliveryRow, 'webhookId' | 'status'> & { count: number })[]> {
  return db
    .selectFrom('webhook_delivery')
    .select(({ fn }) => ['webhookId', 'status', fn.countAll<number>().as('count')])
    .where('webhookId', '=', anyOf(webhookIds))
    .groupBy(['webhookId', 'status'])
    .execute();
}

/** Old public events go with their deliveries, unless one of those is still to be tried. */
export function forgetSettledEvents(db: Queries, before: Date): Promise<void> {
  const { exists, selectFrom } = expressionBuilder<Tables, never>();
  return forgetPublicEvents(db, before, (eventId) =>
    exists(
      selectFrom('webhook_delivery')
        .select('id')
        .where('eventId', '=', eventId)
        .where('status', '=', 'pending'),
    ),
  );
}

async function lockWebhook(tx: Queries, id: string): Promise<void> {
  await tx.selectFrom('webhook').select('id').where('id', '=', id).forNoKeyUpdate().execute();
}

async function withEvents(db: Queries, deliveries: WebhookDeliveryRow[]): Promise<Delivery[]> {
  const events = await findPublicEvents(
    db,
    deliveries.map(({ eventId }) => eventId),
  );
  const byId = new Map(events.map((event) => [event.id, event]));
  return deliveries.flatMap((delivery) => {
    const event = byId.get(delivery.eventId);
    return event ? { ...delivery, event } : [];
  });
}
