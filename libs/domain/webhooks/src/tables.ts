import type { DeliveryAttempt, WebhookDelivery } from '@larmor/contracts';
import type { DefaultedJson } from '@larmor/db';
import type { Generated, Selectable } from 'kysely';

declare module '@larmor/db' {
  interface Tables {
    webhook: WebhookTable;
    webhook_delivery: WebhookDeliveryTable;
  }
}

export interface WebhookTable {
  id: string;
  /** Encrypted, as is `secret`. */
  url: string;
  secret: string;
  /** None means all. */
  types: Generated<string[]>;
  containerId: string | null;
  createdAt: Generated<Date>;
  /** When an event is already set to wake it. */
  wakeAt: Date | null;
  busyUntil: Date | null;
}
export type WebhookRow = Selectable<WebhookTable>;

export interface WebhookDeliveryTable {
  id: Generated<number>;
  webhookId: string;
  eventId: string;
  status: Generated<WebhookDelivery['status']>;
  attempts: DefaultedJson<DeliveryAttempt[]>;
  /** Set while it is pending. */
  nextAt: Generated<Date | null>;
}
export type WebhookDeliveryRow = Selectable<WebhookDeliveryTable>;
