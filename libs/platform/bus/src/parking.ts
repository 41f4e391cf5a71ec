import type { LarmorEvent } from '@larmor/contracts';
import { asJson, type Database } from '@larmor/db';
import { currentTraceparent, log } from '@larmor/telemetry';

export interface Failure {
  service: string;
  attempts: number;
  error: string;
}

/** Sets an event aside for an admin, and shows the failure on its run so that nobody waits for ever. */
export async function park(db: Database, event: LarmorEvent, failure: Failure): Promise<void> {
  const data = asJson(event.data as object);
  const runId = runIdIn(data);
  const error =
    `The ${failure.service} service gave up on ${event.type}: ${failure.error}. ` +
    `Once the cause is mended, a site admin can continue with: larmor admin events replay ${event.id}`;
  await db.inTransaction(async (tx) => {
    await tx.parkedEvent.createMany({
      data: { id: event.id, type: event.type, data, ...failure },
      skipDuplicates: true,
    });
    if (runId) await tx.run.updateMany({ where: { id: runId, finishedAt: null }, data: { error } });
  });
  log.error({ event: event.id, type: event.type, handler: failure.service }, 'parked an event');
}

/** Publishes a parked event afresh. False if there is none with this id. */
export async function replay(db: Database, id: string): Promise<boolean> {
  return db.inTransaction(async (tx) => {
    const [event] = await tx.$queryRaw<{ type: string; data: object }[]>`
      DELETE FROM parked_event WHERE id = ${id}::uuid RETURNING type, data`;
    if (!event) return false;
    await tx.outboxEvent.create({
      data: { type: event.type, data: asJson(event.data), traceparent: currentTraceparent() },
    });

    const runId = runIdIn(event.data);
    if (runId && (await tx.parkedEvent.count({ where: { data: { path: ['run_id'], equals: runId } } })) === 0)
      await tx.run.updateMany({
        where: { id: runId, finishedAt: null },
        data: { error: null, touchedAt: new Date() },
      });
    return true;
  });
}

export function runIdIn(data: unknown): string | undefined {
  return (Object(data) as { run_id?: string }).run_id;
}
