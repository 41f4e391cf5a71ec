import { z } from 'zod';
import { byIdSchema as params, jsonObjectSchema, pageOf, pageQuerySchema } from './common.schemas';
import type { RouteRow } from './route';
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
    permission: 'read data',
    narrows: true,
    audit: 'download',
    recorded: 'if refused',
    summary: "Follow the public events of the caller's projects, as server-sent events",
    query: eventQuerySchema,
    download: 'text/event-stream',
  },
  getAsyncApi: {
    method: 'GET',
    path: '/events/asyncapi.json',
    permission: 'any caller',
    audit: 'data',
    summary: 'Read the AsyncAPI document of the public events',
    response: jsonObjectSchema,
  },
  addWebhook: {
    method: 'POST',
    path: '/webhooks',
    permission: 'add webhooks',
    audit: 'site',
    summary: 'Have public events sent to an address',
    body: newWebhookSchema,
    response: addedWebhookSchema,
  },
  listWebhooks: {
    method: 'GET',
    path: '/webhooks',
    permission: 'list webhooks',
    audit: 'site',
    summary: 'List webhooks',
    query: pageQuerySchema,
    response: pageOf(webhookSchema),
  },
  removeWebhook: {
    method: 'DELETE',
    path: '/webhooks/:id',
    permission: 'remove webhooks',
    audit: 'site',
    summary: 'Remove a webhook and its delivery log',
    params,
  },
  listWebhookDeliveries: {
    method: 'GET',
    path: '/webhooks/:id/deliveries',
    permission: "read a webhook's delivery log",
    audit: 'site',
    summary: "Read a webhook's delivery log, newest first",
    params,
    query: deliveryQuerySchema,
    response: pageOf(webhookDeliverySchema),
  },
  retryWebhook: {
    method: 'POST',
    path: '/webhooks/:id/retry',
    permission: 'retry webhooks',
    audit: 'site',
    summary: 'Send now all that a webhook has not yet received, failed deliveries too',
    repeatable: true,
    params,
    response: z.object({ retried: z.int() }),
  },
} as const satisfies Record<string, RouteRow>;
