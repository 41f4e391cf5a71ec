// The events that readers outside the site may see, kept for days and in an order that never changes.
import { anyOf, lockName, type Queries } from '@larmor/db';
import { sql, type Expression, type SqlBool } from 'kysely';
import type { PublicEventRow } from './tables';

export type NumberedEvent = Pick<PublicEventRow, 'id' | 'type' | 'projectId'> & { position: number };

export interface EventRange {
  after: number;
  upTo: number;
  types: string[];
  /** Without them, the whole site's. */
  projectIds?: string[];
  limit: number;
}

/** In no order, and without those that have been forgotten. */
export function findPublicEvents(db: Queries, ids: string[]): Promise<PublicEventRow[]> {
  return db.selectFrom('public_event').selectAll().where('id', '=', anyOf(ids)).execute();
}

export function readPublicEvents(
  db: Queries,
  { after, upTo, types, projectIds, limit }: EventRange,
): Promise<PublicEventRow[]> {
  const events = db
    .selectFrom('public_event')
    .selectAll()
    .where('position', '>', after)
    .where('position', '<=', upTo)
    .where('type', '=', anyOf(types))
    .orderBy('position')
    .limit(limit);
  return (projectIds ? events.where('projectId', '=', anyOf(projectIds)) : events).execute();
}

/** The last position given, and whether any event still waits for one. */
export function numberingProgress(db: Queries): Promise<{ last: number; isBehind: SqlBool }> {
  return db
    .selectFrom('public_event')
    .select(({ fn, exists, selectFrom }) => [
      fn.coalesce(fn.max('position'), sql.lit(0)).as('last'),
      exists(selectFrom('public_event').select('id').where('position', 'is', null)).as('isBehind'),
    ])
    .where('position', 'is not', null)
    .executeTakeFirstOrThrow();
}

/** No event is numbered by anyone else until `tx` ends. */
export function lockNumbering(tx: Queries): Promise<void> {
  return lockName(tx, 'public events');
}

/**
 * Gives the oldest events without a position theirs, and returns them in that order. Transactions commit out of order,
 * so a number given inside the one that publishes could appear behind a reader.
 */
export async function numberPublicEvents(tx: Queries, limit: number): Promise<NumberedEvent[]> {
  await lockNumbering(tx);
  const oldest = tx.selectFrom('public_event').select('id').where('position', 'is', null).orderBy('id');
  const events = await tx
    .with('next', (db) =>
      db
        .selectFrom(oldest.limit(limit).as('oldest'))
        .select(['id', sql<number>`nextval('public_event_position')`.as('position')]),
    )
    .updateTable('public_event')
    .from('next')
    .set(({ ref }) => ({ position: ref('next.position') }))
    .whereRef('public_event.id', '=', 'next.id')
    .returning(['public_event.id', 'type', 'projectId', 'next.position'])
    .execute();
  return events.sort((a, b) => a.position - b.position);
}

export async function forgetPublicEvents(
  db: Queries,
  before: Date,
  isNeeded: (eventId: Expression<string>) => Expression<SqlBool>,
): Promise<void> {
  await db
    .deleteFrom('public_event')
    .where('createdAt', '<', before)
    .where('position', 'is not', null)
    .where(({ not, ref }) => not(isNeeded(ref('public_event.id'))))
    .execute();
}
