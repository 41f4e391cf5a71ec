import { z } from 'zod';

const id = z.uuid();

export const DATASET_EVENTS = {
  /** A dataset is to be rendered, merged into, transformed, archived or cleared of deleted versions. */
  'dataset.requested': z.object({ task_id: id }),
  /** Someone is waiting for the result of a query. */
  'dataset.queried': z.object({ query_id: id }),
  /** A project's dataset has a new latest version, whose id is the snapshot's. */
  'dataset.rendered': z.object({ project_id: id, snapshot_id: id, task_id: id }),
} as const;

/** What the dataset service handles. */
export const DATASET_SUBSCRIPTIONS = ['dataset.requested', 'dataset.queried', 'maintenance.due'] as const;
