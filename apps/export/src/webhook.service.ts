import { toEvent } from '@larmor/bus';
import { SiteSecret } from '@larmor/config';
import type { DeliveryAttempt, LarmorEvent } from '@larmor/contracts';
import { Database } from '@larmor/db';
import { claimDueDeliveries, recordAttempts, wakeWebhook, type WebhookRow } from '@larmor/webhooks';
import { Injectable } from '@nestjs/common';

const AT_ONCE = 8;
const ANSWER_MS = 15_000;
const BUSY_MS = ANSWER_MS + 5000;

/** Sends a few deliveries for each event. A webhook has one handler at a time, so a dead one cannot hold up the rest. */
@Injectable()
export class WebhookService {
  constructor(
    private readonly db: Database,
    private readonly secret: SiteSecret,
  ) {}

  async deliverDue(id: string): Promise<void> {
    const claimed = await claimDueDeliveries(this.db, id, { busyMs: BUSY_MS, limit: AT_ONCE });
    if (!claimed) return this.db.inTransaction((tx) => wakeWebhook(tx, id));
    const made = await Promise.all(
      claimed.deliveries.map(async (delivery) => ({
        delivery,
        attempt: await this.post(claimed.webhook, toEvent(delivery.event)),
      })),
    );
    await this.db.inTransaction((tx) => recordAttempts(tx, id, made));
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
