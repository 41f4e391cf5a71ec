import { anyOf, type Queries } from '@larmor/db';
import type { StorageRow } from './tables';

/** Removed or not. */
export function findStorage(db: Queries, id: string): Promise<StorageRow | undefined> {
  return db.selectFrom('storage').selectAll().where('id', '=', id).executeTakeFirst();
}

/** Removed or not, and in no order. */
export function findStorages(db: Queries, ids: string[]): Promise<StorageRow[]> {
  return db.selectFrom('storage').selectAll().where('id', '=', anyOf(ids)).execute();
}
