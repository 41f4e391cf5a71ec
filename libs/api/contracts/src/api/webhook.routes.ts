import { z } from 'zod';
import { byIdSchema as params, jsonObjectSchema, pageOf, pageQuerySchema } from './common.schemas';
import type { Route } from './route';
import {
  addedWebhookSchema,
  deliveryQuerySchema,
  eventQuerySchema,
  newWebhookSchema,
  webhookDeliverySchema,
  webhookSchema,
} from './webhook.schemas';

export const WEBHOOK_ROUTES = {
  streamEvents: {
    method: 'GET',
    path: '/events',
    summary: "Follow the public events of the caller's projects, as server-sent events",
    query: eventQuerySchema,
    download: 'text/event-stream',
  },
  getAsyncApi: {
    method: 'GET',
    path: '/events/asyncapi.json',
    summary: 'Read the AsyncAPI document of the public events',
    response: jsonObjectSchema,
  },
  addWebhook: {
    method: 'POST',
    path: '/webhooks',
    summary: 'Have public events sent to an address',
    body: newWebhookSchema,
    response: addedWebhookSchema,
  },
  listWebhooks: {
    method: 'GET',
    path: '/webhooks',
    summary: 'List webhooks',
    query: pageQuerySchema,
    response: pageOf(webhookSchema),
  },
  removeWebhook: {
    method: 'DELETE',
    path: '/webhooks/:id',
    summary: 'Remove a webhook and its delivery log',
    params,
  },
  listWebhookDeliveries: {
    method: 'GET',
    path: '/webhooks/:id/deliveries',
    summary: "Read a webhook's delivery log, newest first",
    params,
    query: deliveryQuerySchema,
    response: pageOf(webhookDeliverySchema),
  },
  retryWebhook: {
    method: 'POST',
    path: '/webhooks/:id/retry',
    summary: 'Send now all that a webhook has not yet received, failed deliveries too',
    repeatable: true,
    params,
    response: z.object({ retried: z.int() }),
  },
} as const satisfies Record<string, Route>;
