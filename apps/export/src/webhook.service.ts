import { toEvent } from '@larmor/bus';
import { SiteSecret } from '@larmor/config';
import type { DeliveryAttempt, LarmorEvent } from '@larmor/contracts';
import { Database } from '@larmor/db';
import { wakeWebhook, type WebhookRow } from '@larmor/webhooks';
import { Injectable } from '@nestjs/common';

const AT_ONCE = 8;
const ANSWER_MS = 15_000;
const BUSY_MS = ANSWER_MS + 5000;
/** After each failed attempt: soon at first, for a receiver that restarts, and then over three days. */
const RETRY_SECONDS = [1, 5, 30, 300, 1800, 2 * 3600, 5 * 3600, 10 * 3600, 14 * 3600, 20 * 3600, 24 * 3600];

/** Sends a few deliveries for each event. A webhook has one handler at a time, so a dead one cannot hold up the rest. */
@Injectable()
export class WebhookService {
  constructor(
    private readonly db: Database,
    private readonly secret: SiteSecret,
  ) {}

  async deliverDue(id: string): Promise<void> {
    await this.db
      .$executeRaw`UPDATE webhook SET "wakeAt" = NULL WHERE id = ${id}::uuid AND "wakeAt" <= now() + interval '1 second'`;
    const [webhook] = await this.db.$queryRaw<(WebhookRow & { now: Date })[]>`
      UPDATE webhook SET "busyUntil" = now() + ${BUSY_MS} * interval '1 ms'
      WHERE id = ${id}::uuid AND ("busyUntil" IS NULL OR "busyUntil" <= now()) RETURNING *, now() + interval '1 ms' AS now`;
    if (!webhook) return this.db.inTransaction((tx) => wakeWebhook(tx, id));

    const due = await this.db.webhookDelivery.findMany({
      where: { webhookId: id, nextAt: { lte: webhook.now } },
      orderBy: [{ nextAt: 'asc' }, { id: 'asc' }],
      take: AT_ONCE,
      include: { event: true },
    });
    const results = await Promise.all(
      due.map(async ({ id: deliveryId, event, attempts }) => {
        const attempt = await this.post(webhook, toEvent(event));
        const wait = attempt.error ? RETRY_SECONDS[(attempts as unknown[]).length] : undefined;
        return {
          id: Number(deliveryId),
          attempt,
          wait,
          status: attempt.error ? (wait ? 'pending' : 'failed') : 'delivered',
        };
      }),
    );
    await this.db.inTransaction(async (tx) => {
      await tx.webhook.updateMany({ where: { id }, data: { busyUntil: null } });
      await tx.$executeRaw`
        UPDATE webhook_delivery delivery
        SET status = result.status, attempts = attempts || result.attempt, "nextAt" = now() + result.wait * interval '1 second'
        FROM jsonb_to_recordset(${JSON.stringify(results)}::jsonb) AS result(id bigint, status text, attempt jsonb, wait int)
        WHERE delivery.id = result.id AND delivery.status = 'pending'`;
      await wakeWebhook(tx, id);
    });
  }

  /** Signed by the Standard Webhooks scheme. The answer's body is neither read nor kept. */
  private async post({ url, secret }: WebhookRow, event: LarmorEvent): Promise<DeliveryAttempt> {
    const { Webhook } = await import('standardwebhooks');
    const [now, body] = [new Date(), JSON.stringify(event)];
    const headers = {
      'content-type': 'application/json',
      'webhook-id': event.id,
      'webhook-timestamp': String(Math.floor(now.getTime() / 1000)),
      'webhook-signature': new Webhook(this.secret.decrypt(secret)).sign(event.id, now, body),
    };
    const time = now.toISOString();
    try {
      const signal = AbortSignal.timeout(ANSWER_MS);
      const response = await fetch(this.secret.decrypt(url), {
        method: 'POST',
        headers,
        body,
        redirect: 'manual',
        signal,
      });
      await response.body?.cancel().catch(() => undefined);
      const { ok, status } = response;
      const hint = status < 400 ? ' Redirects are not followed.' : '';
      return { time, http_status: status, error: ok ? null : `It answered HTTP ${status}.${hint}` };
    } catch (error) {
      const { name, cause } = error as Error & { cause?: NodeJS.ErrnoException };
      const why =
        name === 'TimeoutError'
          ? `no answer in ${ANSWER_MS / 1000} seconds`
          : (cause?.code ?? cause?.message ?? name);
      return { time, http_status: null, error: `It cannot be reached (${why}).` };
    }
  }
}
