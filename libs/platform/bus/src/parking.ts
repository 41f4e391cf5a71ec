import type { EventData, EventType, LarmorEvent, Page, PageQuery } from '@larmor/contracts';
import { json, newId, NEWEST_FIRST, pageOf, type Database, type Queries } from '@larmor/db';
import { currentTraceparent, log } from '@larmor/telemetry';
import { sql } from 'kysely';
import type { ParkedEventRow } from './tables';

export interface Failure {
  service: string;
  attempts: number;
  error: string;
}

/** Shows on a run that one of its events is parked, in the transaction that parks it. */
export type MarkStuck = (tx: Queries, runId: string, error: string) => Promise<void>;

/** Sets an event aside for an admin, and shows the failure on its run so that nobody waits for ever. */
export async function park(
  db: Database,
  event: LarmorEvent,
  failure: Failure,
  markStuck: MarkStuck,
): Promise<void> {
  const runId = runIdIn(event.data);
  const error =
    `The ${failure.service} service gave up on ${event.type}: ${failure.error}. ` +
    `Once the cause is mended, a site admin can continue with: larmor admin events replay ${event.id}`;
  await db.inTransaction(async (tx) => {
    await tx
      .insertInto('parked_event')
      .values({ id: event.id, type: event.type, data: json(event.data), ...failure })
      .onConflict((parked) => parked.doNothing())
      .execute();
    if (runId) await markStuck(tx, runId, error);
  });
  log.error({ event: event.id, type: event.type, handler: failure.service }, 'parked an event');
}

/** Publishes a parked event afresh, and calls `markUnstuck` if it was its run's last. False if there is none with this id. */
export function replay(
  db: Database,
  id: string,
  markUnstuck: (tx: Queries, runId: string) => Promise<void>,
): Promise<boolean> {
  return db.inTransaction(async (tx) => {
    const event = await tx
      .deleteFrom('parked_event')
      .where('id', '=', id)
      .returning(['type', 'data'])
      .executeTakeFirst();
    if (!event) return false;
    await tx
      .insertInto('outbox')
      .values({ id: newId(), type: event.type, data: json(event.data), traceparent: currentTraceparent() })
      .execute();

    const runId = runIdIn(event.data);
    if (!runId) return true;
    const others = await tx
      .selectFrom('parked_event')
      .select('id')
      .where(sql`data ->> 'run_id'`, '=', runId)
      .limit(1)
      .execute();
    if (others.length === 0) await markUnstuck(tx, runId);
    return true;
  });
}

export function listParkedEvents(db: Queries, query: PageQuery): Promise<Page<ParkedEventRow>> {
  return pageOf(db.selectFrom('parked_event').selectAll(), NEWEST_FIRST, query);
}

export async function countParkedEvents(db: Queries): Promise<number> {
  return (
    await db
      .selectFrom('parked_event')
      .select(({ fn }) => fn.countAll<number>().as('count'))
      .executeTakeFirstOrThrow()
  ).count;
}

/** The events of one type that their handler has given up on, so that nothing waits for them. */
export function parkedWork<T extends EventType>(
  db: Queries,
  type: T,
): Promise<{ id: string; data: EventData<T>; error: string }[]> {
  return db
    .selectFrom('parked_event')
    .select(['id', 'data', 'error'])
    .where('type', '=', type as string)
    .$castTo<{ id: string; data: EventData<T>; error: string }>()
    .execute();
}

export function runIdIn(data: unknown): string | undefined {
  return (Object(data) as { run_id?: string }).run_id;
}
