import { byIdSchema as params, pageOf, pageQuerySchema } from './common.schemas';
import type { RouteRow } from './route';
import { newStorageSchema, storageSchema } from './storage.schemas';

export const STORAGE_ROUTES = {
  addStorage: {
    method: 'POST',
    path: '/storages',
    permission: 'register storages',
    audit: 'storage',
    summary: 'Register a storage, once access to it has been checked',
    body: newStorageSchema,
    response: storageSchema,
  },
  listStorages: {
    method: 'GET',
    path: '/storages',
    permission: 'any caller',
    audit: 'storage',
    summary: "List the storages that the caller's projects may use",
    query: pageQuerySchema,
    response: pageOf(storageSchema),
  },
  removeStorage: {
    method: 'DELETE',
    path: '/storages/:id',
    permission: 'remove storages',
    audit: 'storage',
    summary: 'Forget a storage and its credentials; its files stay',
    params,
  },
} as const satisfies Record<string, RouteRow>;
