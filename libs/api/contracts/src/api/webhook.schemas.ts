import { z } from 'zod';
import { PUBLIC_EVENT_TYPES } from '../public-events';
import { idSchema, pageQuerySchema, textSchema, timeSchema } from './common.schemas';
import { httpUrlSchema } from './pacs.schemas';

export const eventTypesSchema = z.array(z.enum(PUBLIC_EVENT_TYPES)).max(100);

export const eventQuerySchema = z.strictObject({
  project: idSchema.optional(),
  types: textSchema.optional().describe('With commas between. Default: all'),
  after: z
    .union([idSchema, z.literal('start')])
    .optional()
    .describe(
      'An event id, which Last-Event-ID overrides, or `start` for all that are kept. Default: from now on',
    ),
});
export type EventQuery = z.infer<typeof eventQuerySchema>;

export const newWebhookSchema = z.strictObject({
  url: httpUrlSchema,
  types: eventTypesSchema.default([]).describe('None means all'),
  container_id: idSchema.optional().describe('Only the events of this group or project'),
});
export type NewWebhook = z.output<typeof newWebhookSchema>;

export const webhookSchema = z.object({
  id: idSchema,
  url: z.string(),
  types: z.array(z.string()),
  container_id: idSchema.nullable(),
  path: z.string().nullable(),
  deliveries: z.object({ pending: z.int(), delivered: z.int(), failed: z.int() }),
  created: timeSchema,
});
export type Webhook = z.infer<typeof webhookSchema>;

export const addedWebhookSchema = webhookSchema.extend({
  secret: z.string().describe('Shown only this once'),
});
export type AddedWebhook = z.infer<typeof addedWebhookSchema>;

const deliveryStatusSchema = z.enum(['pending', 'delivered', 'failed']);
const deliveryAttemptSchema = z.object({
  time: timeSchema,
  http_status: z.int().nullable(),
  error: z.string().nullable(),
});
export type DeliveryAttempt = z.infer<typeof deliveryAttemptSchema>;

export const webhookDeliverySchema = z.object({
  id: z.int(),
  event_id: idSchema,
  type: z.string(),
  status: deliveryStatusSchema,
  attempts: z.array(deliveryAttemptSchema),
  next_attempt: timeSchema.nullable(),
});
export type WebhookDelivery = z.infer<typeof webhookDeliverySchema>;

export const deliveryQuerySchema = pageQuerySchema.extend({ status: deliveryStatusSchema.optional() });
export type DeliveryQuery = z.output<typeof deliveryQuerySchema>;
