import { byIdSchema as params, idSchema, pageOf, pageQuerySchema } from './common.schemas';
import { projectQuerySchema } from './hierarchy.schemas';
import type { RouteRow } from './route';
import {
  differenceSchema,
  newPurgeSchema,
  newSnapshotSchema,
  purgeSchema,
  snapshotSchema,
} from './snapshot.schemas';

export const SNAPSHOT_ROUTES = {
  createSnapshot: {
    method: 'POST',
    path: '/snapshots',
    permission: 'export data',
    audit: 'data',
    summary: 'Record a project as it is now',
    body: newSnapshotSchema,
    response: snapshotSchema,
  },
  listSnapshots: {
    method: 'GET',
    path: '/snapshots',
    permission: 'read data',
    narrows: true,
    audit: 'data',
    summary: 'List snapshots, newest first',
    query: projectQuerySchema,
    response: pageOf(snapshotSchema),
  },
  getSnapshot: {
    method: 'GET',
    path: '/snapshots/:id',
    permission: 'read data',
    audit: 'data',
    summary: 'Read a snapshot',
    params,
    response: snapshotSchema,
  },
  downloadSnapshot: {
    method: 'GET',
    path: '/snapshots/:id/database',
    permission: 'export data',
    audit: 'download',
    summary: "Download a snapshot's metadata as a gzipped SQLite file",
    params,
    download: 'application/gzip',
  },
  diffSnapshots: {
    method: 'GET',
    path: '/snapshots/:id/diff/:other_id',
    permission: 'read data',
    audit: 'data',
    summary: 'List what was added, changed and removed from one snapshot to another',
    params: params.extend({ other_id: idSchema }),
    query: pageQuerySchema,
    response: pageOf(differenceSchema),
  },
  deleteSnapshot: {
    method: 'DELETE',
    path: '/snapshots/:id',
    permission: 'delete snapshots',
    audit: 'data',
    summary: 'Delete a snapshot, so that a purge can free what only it held',
    params,
  },
  purge: {
    method: 'POST',
    path: '/admin/purge',
    permission: 'purge data',
    audit: 'data',
    summary: 'Erase a subject, or what has been deleted from a project, for good',
    body: newPurgeSchema,
    response: purgeSchema,
  },
} as const satisfies Record<string, RouteRow>;
