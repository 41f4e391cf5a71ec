import type { Queries } from '@larmor/db';
import type { StorageRow } from './tables';

/** Removed or not. */
export function findStorage(db: Queries, id: string): Promise<StorageRow | undefined> {
  return db.selectFrom('storage').selectAll().where('id', '=', id).executeTakeFirst();
}
