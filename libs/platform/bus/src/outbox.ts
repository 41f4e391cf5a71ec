import { PUBLIC_EVENTS, type EventData, type EventType, type LarmorEvent } from '@larmor/contracts';
import { insertRows, type Queries } from '@larmor/db';
import { currentTraceparent } from '@larmor/telemetry';
import { v7 as uuidv7 } from 'uuid';
import type { OutboxRow } from './tables';

/** A notification can be missed, so whoever reads the outbox also looks this often. */
export const OUTBOX_POLL_MS = 500;
const SOON_MS = 2000;

/** Writes one event for each payload. They are delivered if, and only if, `tx` commits, and not before `dueAt`. */
export async function publish<T extends EventType>(
  tx: Queries,
  type: T,
  payloads: EventData<T> | EventData<T>[],
  dueAt?: Date,
): Promise<void> {
  const all = Array.isArray(payloads) ? payloads : [payloads];
  const traceparent = currentTraceparent();
  const events = all.map((data) => ({ id: uuidv7(), type, data }));
  await insertRows(
    tx,
    'outbox',
    events.map((event) => ({ ...event, traceparent, ...(dueAt && { dueAt }) })),
  );
  if (!(type in PUBLIC_EVENTS)) return;
  // The outbox forgets an event once it is handled, and outside readers may come for it days later.
  await insertRows(
    tx,
    'public_event',
    events.map((event) => ({ ...event, projectId: (event.data as { project_id?: string }).project_id })),
  );
}

export function toEvent(
  row: Pick<OutboxRow, 'id' | 'type' | 'data' | 'createdAt'> & Partial<OutboxRow>,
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
  const waiting = await tx.$queryRaw<unknown[]>`
    SELECT 1 FROM outbox WHERE type = ${type} AND data = ${JSON.stringify(payload)}::jsonb AND "dueAt" > clock_timestamp() LIMIT 1`;
  if (waiting.length === 0) await publish(tx, type, payload, new Date(Date.now() + SOON_MS));
}
