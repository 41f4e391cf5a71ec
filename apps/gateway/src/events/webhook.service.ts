import { SiteSecret } from '@larmor/config';
import {
  notFound,
  type AddedWebhook,
  type DeliveryAttempt,
  type DeliveryQuery,
  type NewWebhook,
  type Page,
  type PageQuery,
  type Webhook,
  type WebhookDelivery,
} from '@larmor/contracts';
import { Database, lockName } from '@larmor/db';
import { sitePathOf } from '@larmor/hierarchy';
import { wakeWebhook, type WebhookRow } from '@larmor/webhooks';
import { Injectable } from '@nestjs/common';
import { randomBytes } from 'node:crypto';
import { AccessService } from '../access/access.service';
import type { Caller } from '../access/caller';
import { requireSiteAdmin } from '../access/permissions';
import { BY_ID, BY_SERIAL } from '../http/paging';
import { EventFeed } from './event.feed';

@Injectable()
export class WebhookService {
  constructor(
    private readonly db: Database,
    private readonly secret: SiteSecret,
    private readonly access: AccessService,
    private readonly feed: EventFeed,
  ) {}

  async add(caller: Caller, { url, types, container_id: containerId }: NewWebhook): Promise<AddedWebhook> {
    requireSiteAdmin(caller, 'add webhooks');
    if (containerId) await this.access.groupOrProject(caller, 'read data', containerId);
    // So that it gets nothing that happened before it was added.
    await this.feed.catchUp();
    const secret = `whsec_${randomBytes(32).toString('base64')}`;
    const row = await this.db.webhook.create({
      data: { url: this.secret.encrypt(url), secret: this.secret.encrypt(secret), types, containerId },
    });
    return { ...(await this.describe(row)), secret };
  }

  async list(caller: Caller, query: PageQuery): Promise<Page<Webhook>> {
    requireSiteAdmin(caller, 'list webhooks');
    const page = BY_ID.page(await this.db.webhook.findMany(BY_ID.slice(query)), query, (row) => row);
    return { ...page, items: await Promise.all(page.items.map((row) => this.describe(row))) };
  }

  async remove(caller: Caller, id: string): Promise<void> {
    await this.require(caller, 'remove webhooks', id);
    await this.db.inTransaction(async (tx) => {
      await lockName(tx, 'public events');
      await tx.webhook.deleteMany({ where: { id } });
    });
  }

  async listDeliveries(caller: Caller, id: string, query: DeliveryQuery): Promise<Page<WebhookDelivery>> {
    await this.require(caller, "read a webhook's delivery log", id);
    const { where, take } = BY_SERIAL.slice(query);
    const rows = await this.db.webhookDelivery.findMany({
      where: { webhookId: id, status: query.status, id: { lt: where.id?.gt } },
      orderBy: { id: 'desc' },
      take,
      include: { event: { select: { type: true } } },
    });
    return BY_SERIAL.page(rows, query, (row) => ({
      id: Number(row.id),
      event_id: row.eventId,
      type: row.event.type,
      status: row.status as WebhookDelivery['status'],
      attempts: row.attempts as DeliveryAttempt[],
      next_attempt: row.nextAt?.toISOString() ?? null,
    }));
  }

  async retry(caller: Caller, id: string): Promise<{ retried: number }> {
    await this.require(caller, 'retry webhooks', id);
    return this.db.inTransaction(async (tx) => {
      // A webhook is locked before its deliveries.
      await tx.$executeRaw`SELECT FROM webhook WHERE id = ${id}::uuid FOR NO KEY UPDATE`;
      const retried = await tx.$executeRaw`
        UPDATE webhook_delivery SET status = 'pending', "nextAt" = now() WHERE "webhookId" = ${id}::uuid AND status <> 'delivered'`;
      await wakeWebhook(tx, id);
      return { retried };
    });
  }

  private async require(caller: Caller, action: string, id: string): Promise<void> {
    requireSiteAdmin(caller, action);
    if ((await this.db.webhook.count({ where: { id } })) === 0)
      throw notFound(`There is no webhook with id ${id}.`);
  }

  private async describe({ id, url, types, containerId, createdAt }: WebhookRow): Promise<Webhook> {
    const container = containerId && (await this.db.container.findUnique({ where: { id: containerId } }));
    const groups = await this.db.webhookDelivery.groupBy({
      by: ['status'],
      where: { webhookId: id },
      _count: true,
    });
    const count = (status: string): number => groups.find((group) => group.status === status)?._count ?? 0;
    return {
      id,
      url: this.secret.decrypt(url),
      types,
      container_id: containerId,
      path: container ? await sitePathOf(this.db, container) : null,
      deliveries: { pending: count('pending'), delivered: count('delivered'), failed: count('failed') },
      created: createdAt.toISOString(),
    };
  }
}
