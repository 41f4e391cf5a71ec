import { anyOf, type Queries } from '@larmor/db';
import type { UserRow } from './tables';

/** Disabled or not, and in no order. */
export function findUsers(db: Queries, ids: string[]): Promise<UserRow[]> {
  return db.selectFrom('account').selectAll().where('id', '=', anyOf(ids)).execute();
}
