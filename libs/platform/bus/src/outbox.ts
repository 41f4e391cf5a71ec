import { PUBLIC_EVENTS, type EventData, type EventType, type LarmorEvent } from '@larmor/contracts';
import { json, newId, rowsOf, type Queries, type Tables } from '@larmor/db';
import { currentTraceparent } from '@larmor/telemetry';
import { sql, type RawBuilder, type SelectQueryBuilder } from 'kysely';
import type { PublicEventRow } from './tables';

/** A notification can be missed, so whoever reads the outbox also looks this often. */
export const OUTBOX_POLL_MS = 500;
const SOON_MS = 2000;

/** What is due by now. A time is stored to the nearest millisecond, which may lie ahead. */
export const DUE: RawBuilder<Date> = sql`now() + interval '1 ms'`;

/** Writes one event for each payload, in one statement. They are delivered if, and only if, `tx` commits, and not before `dueAt`. */
export async function publish<T extends EventType>(
  tx: Queries,
  type: T,
  payloads: EventData<T> | EventData<T>[],
  dueAt?: Date,
): Promise<void> {
  const all = Array.isArray(payloads) ? payloads : [payloads];
  if (all.length === 0) return;
  const events = all.map((data) => ({ id: newId(), data }));
  const queue = tx
    .insertInto('outbox')
    .columns(['id', 'data', 'type', 'traceparent', 'dueAt'])
    .expression(
      tx
        .selectFrom(rowsOf('outbox', events, 'given'))
        .select(({ val }) => [
          'id',
          'data',
          val(type).as('type'),
          val(currentTraceparent() ?? null).as('traceparent'),
          sql`coalesce(${dueAt ?? null}, now())`.as('dueAt'),
        ]),
    );
  if (!(type in PUBLIC_EVENTS)) return void (await queue.execute());
  // The outbox forgets an event once it is handled, and outside readers may come for it days later.
  await tx
    .with('queued', () => queue.returning(['id', 'type', 'data']))
    .insertInto('public_event')
    .columns(['id', 'type', 'data', 'projectId'])
    .expression(({ selectFrom }) =>
      selectFrom('queued').select(['id', 'type', 'data', sql`(data ->> 'project_id')::uuid`.as('projectId')]),
    )
    .execute();
}

export function toEvent(
  row: Pick<PublicEventRow, 'id' | 'type' | 'data' | 'createdAt'> & { traceparent?: string | null },
): LarmorEvent {
  return {
    specversion: '1.0',
    id: row.id,
    source: 'larmor',
    type: row.type as EventType,
    time: row.createdAt.toISOString(),
    datacontenttype: 'application/json',
    dataschema: `urn:larmor:event:${row.type}:1`,
    traceparent: row.traceparent ?? undefined,
    data: row.data,
  };
}

/** For an event that is frequent, and for which a later one stands in: at most one waits, and it is a little late. */
export async function publishSoon<T extends EventType>(
  tx: Queries,
  type: T,
  payload: EventData<T>,
): Promise<void> {
  const waiting = await tx
    .selectFrom('outbox')
    .select('id')
    .where('type', '=', type as string)
    .where(sql<boolean>`data = ${json(payload)}`)
    .where('dueAt', '>', sql<Date>`clock_timestamp()`)
    .limit(1)
    .execute();
  if (waiting.length === 0) await publish(tx, type, payload, new Date(Date.now() + SOON_MS));
}

/** A subquery: the events of one type that have not yet been handled. */
export function selectOutbox(db: Queries, type: EventType): SelectQueryBuilder<Tables, 'outbox', object> {
  return db.selectFrom('outbox').where('type', '=', type);
}
