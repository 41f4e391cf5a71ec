import { publish } from '@larmor/bus';
import type { Queries } from '@larmor/db';

/** Has an event come when the webhook's next delivery is due, unless one will come by then anyway. */
export async function wakeWebhook(tx: Queries, id: string): Promise<void> {
  // Locked first, so that the next statement sees the deliveries of whoever held it before.
  await tx.$executeRaw`SELECT FROM webhook WHERE id = ${id}::uuid FOR NO KEY UPDATE`;
  const [woken] = await tx.$queryRaw<{ wakeAt: Date }[]>`
    UPDATE webhook SET "wakeAt" = greatest(due.at, "busyUntil")
    FROM (SELECT min("nextAt") AS at FROM webhook_delivery WHERE "webhookId" = ${id}::uuid AND "nextAt" IS NOT NULL) due
    WHERE id = ${id}::uuid AND due.at IS NOT NULL AND ("wakeAt" IS NULL OR "wakeAt" > greatest(due.at, "busyUntil"))
    RETURNING "wakeAt"`;
  if (woken) await publish(tx, 'webhook.due', { webhook_id: id }, woken.wakeAt);
}
