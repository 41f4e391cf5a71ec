import type {} from '@larmor/db';
import type { Generated, Selectable } from 'kysely';

declare module '@larmor/db' {
  interface Tables {
    storage: StorageTable;
    storage_grant: StorageGrantTable;
  }
}

export interface StorageTable {
  id: string;
  label: string;
  kind: string;
  /** The URL without its credentials. */
  location: string;
  /** Encrypted. Emptied when the storage is removed. */
  url: string;
  createdAt: Generated<Date>;
  deletedAt: Date | null;
}
export type StorageRow = Selectable<StorageTable>;

/** A group or project may read a storage. */
export interface StorageGrantTable {
  storageId: string;
  containerId: string;
  mayWrite: boolean;
}
export type StorageGrantRow = Selectable<StorageGrantTable>;
