import type { DatasetTask, RunStatus } from '@larmor/contracts';
import type {} from '@larmor/db';
import type { Generated, Selectable } from 'kysely';

declare module '@larmor/db' {
  interface Tables {
    dataset_place: DatasetPlaceTable;
    dataset_version: DatasetVersionTable;
    dataset_task: DatasetTaskTable;
    dataset_query: DatasetQueryTable;
  }
}

/** A place that a project's dataset is kept in. A project has several if its place was changed. */
export interface DatasetPlaceTable {
  id: string;
  projectId: string;
  /** Null for the site's own store. */
  storageId: string | null;
  /** Inside the storage, or the site's store. */
  prefix: string;
  /** For people to read. */
  location: string;
  /** When the project let go of it. */
  deletedAt: Date | null;
}
export type DatasetPlaceRow = Selectable<DatasetPlaceTable>;

/** The row outlasts the files, so that a purge can name their copies. */
export interface DatasetVersionTable {
  id: string;
  placeId: string;
  projectId: string;
  snapshotId: string;
  /** The snapshots that its rows come from: its own, and those of tables that were merged in. */
  sources: string[];
  label: string;
  optionsHash: string;
  state: 'writing' | 'ready' | 'doomed' | 'gone';
  isLatest: Generated<boolean>;
  /** Places out of the site's reach that it was copied to or left in. */
  copies: Generated<string[]>;
  createdAt: Generated<Date>;
}
export type DatasetVersionRow = Selectable<DatasetVersionTable>;

export interface DatasetTaskTable {
  id: string;
  kind: DatasetTask['type'];
  projectId: string;
  ownerId: string;
  snapshotId: string | null;
  status: Generated<RunStatus>;
  stage: string | null;
  /** Encrypted, since a transform may hold anything. Emptied when the task ends. */
  input: string;
  /** Encrypted, since it may quote data. */
  error: string | null;
  attempts: Generated<number>;
  /** It has begun to change the dataset, so it can no longer be cancelled. */
  isWriting: Generated<boolean>;
  reused: Generated<boolean>;
  tables: Generated<string[]>;
  notes: Generated<string[]>;
  createdAt: Generated<Date>;
}
export type DatasetTaskRow = Selectable<DatasetTaskTable>;

/** There only while its caller waits. Deleting it stops the query. */
export interface DatasetQueryTable {
  id: string;
  ownerId: string;
  status: Generated<RunStatus>;
  /** Encrypted, as is the error. */
  input: string;
  error: string | null;
  attempts: Generated<number>;
  size: number | null;
  hash: string | null;
  touchedAt: Generated<Date>;
}
export type DatasetQueryRow = Selectable<DatasetQueryTable>;
