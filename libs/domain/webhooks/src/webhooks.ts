import { lockNumbering } from '@larmor/bus';
import type { SiteSecret } from '@larmor/config';
import type { NewWebhook, Page, PageQuery } from '@larmor/contracts';
import { BY_ID, newId, pageOf, type Database, type Queries } from '@larmor/db';
import { randomBytes } from 'node:crypto';
import { dispatchEvents } from './dispatch-events';
import type { WebhookRow } from './tables';

/** Returns its signing secret too, which is shown this once. */
export async function addWebhook(
  db: Database,
  secret: SiteSecret,
  { url, types, container_id: containerId }: NewWebhook,
): Promise<{ webhook: WebhookRow; signingSecret: string }> {
  // So that it gets nothing that happened before it was added.
  await dispatchEvents(db);
  const signingSecret = `whsec_${randomBytes(32).toString('base64')}`;
  const webhook = await db
    .insertInto('webhook')
    .values({
      id: newId(),
      url: secret.encrypt(url),
      secret: secret.encrypt(signingSecret),
      types,
      containerId,
    })
    .returningAll()
    .executeTakeFirstOrThrow();
  return { webhook, signingSecret };
}

export function findWebhook(db: Queries, id: string): Promise<WebhookRow | undefined> {
  return db.selectFrom('webhook').selectAll().where('id', '=', id).executeTakeFirst();
}

export function listWebhooks(db: Queries, query: PageQuery): Promise<Page<WebhookRow>> {
  return pageOf(db.selectFrom('webhook').selectAll(), BY_ID, query);
}

/** With its deliveries. It waits for whoever may be queueing more of them. */
export async function removeWebhook(tx: Queries, id: string): Promise<void> {
  await lockNumbering(tx);
  await tx.deleteFrom('webhook').where('id', '=', id).execute();
}
