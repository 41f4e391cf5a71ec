import { byIdSchema as params, pageOf, pageQuerySchema } from './common.schemas';
import type { Route } from './route';
import { newStorageSchema, storageSchema } from './storage.schemas';

export const STORAGE_ROUTES = {
  addStorage: {
    method: 'POST',
    path: '/storages',
    summary: 'Register a storage, once access to it has been checked',
    body: newStorageSchema,
    response: storageSchema,
  },
  listStorages: {
    method: 'GET',
    path: '/storages',
    summary: "List the storages that the caller's projects may use",
    query: pageQuerySchema,
    response: pageOf(storageSchema),
  },
  removeStorage: {
    method: 'DELETE',
    path: '/storages/:id',
    summary: 'Forget a storage and its credentials; its files stay',
    params,
  },
} as const satisfies Record<string, Route>;
