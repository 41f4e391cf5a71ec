import { SiteSecret } from '@larmor/config';
import {
  notFound,
  type AddedWebhook,
  type DeliveryQuery,
  type NewWebhook,
  type Page,
  type PageQuery,
  type Webhook,
  type WebhookDelivery,
} from '@larmor/contracts';
import { Database, mapPage } from '@larmor/db';
import { lineagesOf, toPlace } from '@larmor/hierarchy';
import {
  addWebhook,
  countDeliveries,
  findWebhook,
  listDeliveries,
  listWebhooks,
  removeWebhook,
  retryDeliveries,
  type WebhookRow,
} from '@larmor/webhooks';
import { Injectable } from '@nestjs/common';
import { AccessService } from '../access/access.service';
import type { Caller } from '../access/caller';
import { requireSiteAdmin } from '../access/permissions';

@Injectable()
export class WebhookService {
  constructor(
    private readonly db: Database,
    private readonly secret: SiteSecret,
    private readonly access: AccessService,
  ) {}

  async add(caller: Caller, request: NewWebhook): Promise<AddedWebhook> {
    requireSiteAdmin(caller, 'add webhooks');
    if (request.container_id) await this.access.groupOrProject(caller, 'read data', request.container_id);
    const { webhook, signingSecret } = await addWebhook(this.db, this.secret, request);
    const describe = await this.describerOf([webhook]);
    return { ...describe(webhook), secret: signingSecret };
  }

  async list(caller: Caller, query: PageQuery): Promise<Page<Webhook>> {
    requireSiteAdmin(caller, 'list webhooks');
    const page = await listWebhooks(this.db, query);
    return mapPage(page, await this.describerOf(page.items));
  }

  async remove(caller: Caller, id: string): Promise<void> {
    await this.require(caller, 'remove webhooks', id);
    await this.db.inTransaction((tx) => removeWebhook(tx, id));
  }

  async listDeliveries(caller: Caller, id: string, query: DeliveryQuery): Promise<Page<WebhookDelivery>> {
    await this.require(caller, "read a webhook's delivery log", id);
    return mapPage(await listDeliveries(this.db, id, query), ({ id, event, status, attempts, nextAt }) => ({
      id,
      event_id: event.id,
      type: event.type,
      status,
      attempts,
      next_attempt: nextAt?.toISOString() ?? null,
    }));
  }

  async retry(caller: Caller, id: string): Promise<{ retried: number }> {
    await this.require(caller, 'retry webhooks', id);
    return { retried: await this.db.inTransaction((tx) => retryDeliveries(tx, id)) };
  }

  private async require(caller: Caller, action: string, id: string): Promise<void> {
    requireSiteAdmin(caller, action);
    if (!(await findWebhook(this.db, id))) throw notFound(`There is no webhook with id ${id}.`);
  }

  /** Reads what the answers for all these webhooks need at once. */
  private async describerOf(webhooks: WebhookRow[]): Promise<(webhook: WebhookRow) => Webhook> {
    const lineages = await lineagesOf(
      this.db,
      webhooks.flatMap(({ containerId }) => containerId ?? []),
    );
    const counts = await countDeliveries(
      this.db,
      webhooks.map(({ id }) => id),
    );
    return ({ id, url, types, containerId, createdAt }) => {
      const lineage = containerId && lineages.get(containerId);
      const count = (status: WebhookDelivery['status']): number =>
        counts.find((each) => each.webhookId === id && each.status === status)?.count ?? 0;
      return {
        id,
        url: this.secret.decrypt(url),
        types,
        container_id: containerId,
        path: lineage ? toPlace(lineage).path : null,
        deliveries: { pending: count('pending'), delivered: count('delivered'), failed: count('failed') },
        created: createdAt.toISOString(),
      };
    };
  }
}
