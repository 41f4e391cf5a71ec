import { byIdSchema as params, idSchema, pageOf, pageQuerySchema } from './common.schemas';
import { projectQuerySchema } from './hierarchy.schemas';
import type { Route } from './route';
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
    summary: 'Record a project as it is now',
    body: newSnapshotSchema,
    response: snapshotSchema,
  },
  listSnapshots: {
    method: 'GET',
    path: '/snapshots',
    summary: 'List snapshots, newest first',
    query: projectQuerySchema,
    response: pageOf(snapshotSchema),
  },
  getSnapshot: {
    method: 'GET',
    path: '/snapshots/:id',
    summary: 'Read a snapshot',
    params,
    response: snapshotSchema,
  },
  downloadSnapshot: {
    method: 'GET',
    path: '/snapshots/:id/database',
    summary: "Download a snapshot's metadata as a gzipped SQLite file",
    params,
    download: 'application/gzip',
  },
  diffSnapshots: {
    method: 'GET',
    path: '/snapshots/:id/diff/:other_id',
    summary: 'List what was added, changed and removed from one snapshot to another',
    params: params.extend({ other_id: idSchema }),
    query: pageQuerySchema,
    response: pageOf(differenceSchema),
  },
  deleteSnapshot: {
    method: 'DELETE',
    path: '/snapshots/:id',
    summary: 'Delete a snapshot, so that a purge can free what only it held',
    params,
  },
  purge: {
    method: 'POST',
    path: '/admin/purge',
    summary: 'Erase a subject, or what has been deleted from a project, for good',
    body: newPurgeSchema,
    response: purgeSchema,
  },
} as const satisfies Record<string, Route>;
