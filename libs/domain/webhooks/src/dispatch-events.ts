// An event's deliveries are queued in the transaction that numbers it, so that each is queued exactly once.
import { numberingProgress, numberPublicEvents, type NumberedEvent } from '@larmor/bus';
import { insertRows, type Database, type Queries } from '@larmor/db';
import { findContainers } from '@larmor/hierarchy';
import { wakeWebhook } from './deliveries';

const BATCH = 1000;

/** Numbers and queues all that has committed by now, and returns the last position. */
export async function dispatchEvents(db: Database): Promise<number> {
  for (;;) {
    const { last, isBehind } = await numberingProgress(db);
    if (!isBehind) return last;
    const events = await db.inTransaction(async (tx) => {
      const numbered = await numberPublicEvents(tx, BATCH);
      await queueDeliveries(tx, numbered);
      return numbered;
    });
    const newest = events.at(-1);
    if (newest && events.length < BATCH) return newest.position;
  }
}

async function queueDeliveries(tx: Queries, events: NumberedEvent[]): Promise<void> {
  const webhooks = await tx.selectFrom('webhook').select(['id', 'types', 'containerId']).execute();
  if (webhooks.length === 0) return;
  const projects = await findContainers(tx, [...new Set(events.flatMap(({ projectId }) => projectId ?? []))]);
  const scopes = new Map<string | null, string[]>(projects.map(({ id, groupId }) => [id, [id, groupId]]));
  const deliveries = events.flatMap(({ id: eventId, type, projectId }) =>
    webhooks
      .filter(({ types }) => types.length === 0 || types.includes(type))
      .filter(({ containerId }) => !containerId || scopes.get(projectId)?.includes(containerId))
      .map(({ id: webhookId }) => ({ webhookId, eventId })),
  );
  await insertRows(tx, 'webhook_delivery', deliveries);
  for (const id of [...new Set(deliveries.map(({ webhookId }) => webhookId))].sort())
    await wakeWebhook(tx, id);
}
