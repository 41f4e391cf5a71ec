import { z } from 'zod';
import {
  apiKeySchema,
  grantSchema,
  issuedKeySchema,
  newKeySchema,
  newUserSchema,
  roleSchema,
  userChangeSchema,
  userSchema,
} from './account.schemas';
import { parkedEventSchema, statusSchema } from './admin.schemas';
import { byIdSchema as params, labelSchema, pageOf, pageQuerySchema } from './common.schemas';
import type { Route } from './route';

const byMember = params.extend({ user: labelSchema });

export const ACCOUNT_ROUTES = {
  getStatus: {
    method: 'GET',
    path: '/status',
    summary: 'Who the caller is, and what waits for them',
    response: statusSchema,
  },
  createUser: {
    method: 'POST',
    path: '/users',
    summary: 'Add a user',
    body: newUserSchema,
    response: userSchema,
  },
  listUsers: {
    method: 'GET',
    path: '/users',
    summary: 'List users',
    query: pageQuerySchema,
    response: pageOf(userSchema),
  },
  updateUser: {
    method: 'PATCH',
    path: '/users/:user',
    summary: "Change a user's standing, or a password",
    params: z.object({ user: labelSchema }),
    body: userChangeSchema,
    response: userSchema,
  },
  createKey: {
    method: 'POST',
    path: '/keys',
    summary: 'Issue an API key',
    body: newKeySchema,
    response: issuedKeySchema,
  },
  listKeys: {
    method: 'GET',
    path: '/keys',
    summary: "List the caller's keys; everyone's, for a site admin",
    query: pageQuerySchema,
    response: pageOf(apiKeySchema),
  },
  revokeKey: { method: 'DELETE', path: '/keys/:id', summary: 'Revoke an API key', params },
  listRoles: {
    method: 'GET',
    path: '/containers/:id/roles',
    summary: 'List who has a role on a group or project',
    params,
    query: pageQuerySchema,
    response: pageOf(grantSchema),
  },
  grantRole: {
    method: 'PUT',
    path: '/containers/:id/roles/:user',
    summary: 'Give a user a role on a group or project',
    params: byMember,
    body: z.strictObject({ role: roleSchema }),
    response: grantSchema,
  },
  revokeRole: {
    method: 'DELETE',
    path: '/containers/:id/roles/:user',
    summary: "Take a user's role away",
    params: byMember,
  },
  listParkedEvents: {
    method: 'GET',
    path: '/admin/events',
    summary: 'List events that failed too often',
    query: pageQuerySchema,
    response: pageOf(parkedEventSchema),
  },
  replayParkedEvent: {
    method: 'POST',
    path: '/admin/events/:id/replay',
    summary: 'Deliver a parked event again',
    params,
  },
  startSweep: {
    method: 'POST',
    path: '/admin/sweep',
    summary: 'Sweep expired uploads and reports, and collect garbage, now',
  },
} as const satisfies Record<string, Route>;
