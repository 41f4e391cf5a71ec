// The steps in a spool's life: opened, kept on lease, closed, sorted and deleted.
import { parkedWork, publish } from '@larmor/bus';
import { anyOf, NOW, nowPlus, type Queries } from '@larmor/db';
import { incomingPrefix, type BlobStore } from '@larmor/storage';
import { sql } from 'kysely';
import type { SpoolRow } from './tables';

/** A spool whose writer has died is sorted after this long. */
export const SPOOL_LEASE_MS = 10_000;

export function spoolPrefix(id: string): string {
  return incomingPrefix(`spool/${id}`);
}

/** Where the spools that still have a row keep their journals. */
export async function spoolPrefixes(db: Queries): Promise<string[]> {
  return (await allSpools(db)).map(({ id }) => spoolPrefix(id));
}

/** Sorted or not. */
export function allSpools(db: Queries): Promise<Pick<SpoolRow, 'id' | 'sorted'>[]> {
  return db.selectFrom('spool').select(['id', 'sorted']).execute();
}

export function findSpool(db: Queries, id: string): Promise<SpoolRow | undefined> {
  return db.selectFrom('spool').selectAll().where('id', '=', id).executeTakeFirst();
}

export async function openSpool(
  tx: Queries,
  spool: Pick<SpoolRow, 'id' | 'nodeId' | 'calledAe' | 'retrieved'>,
): Promise<void> {
  await tx
    .insertInto('spool')
    .values({ ...spool, leaseUntil: nowPlus(SPOOL_LEASE_MS) })
    .execute();
  await publish(tx, 'spool.due', { spool_id: spool.id, lease: true }, new Date(Date.now() + SPOOL_LEASE_MS));
}

/** False if it has been closed meanwhile. */
export async function renewSpoolLease(db: Queries, id: string, acknowledged: number): Promise<boolean> {
  const { numUpdatedRows } = await db
    .updateTable('spool')
    .set({ leaseUntil: nowPlus(SPOOL_LEASE_MS), acknowledged })
    .where('id', '=', id)
    .where('closedAt', 'is', null)
    .executeTakeFirstOrThrow();
  return numUpdatedRows > 0;
}

/** Whoever closes a spool asks for its sorting, so that two sorts never copy the same raw bytes. */
export async function closeSpool(tx: Queries, id: string, acknowledged: number): Promise<void> {
  const { numUpdatedRows } = await tx
    .updateTable('spool')
    .set({ closedAt: NOW, acknowledged })
    .where('id', '=', id)
    .where('closedAt', 'is', null)
    .executeTakeFirstOrThrow();
  if (numUpdatedRows > 0) await publish(tx, 'spool.due', { spool_id: id });
}

/** Closes it if its lease has run out, and else looks again when it would. */
export async function closeSpoolIfAbandoned(tx: Queries, id: string): Promise<void> {
  const { numUpdatedRows } = await tx
    .updateTable('spool')
    .set({ closedAt: NOW })
    .where('id', '=', id)
    .where('closedAt', 'is', null)
    .where('leaseUntil', '<=', NOW)
    .executeTakeFirstOrThrow();
  if (numUpdatedRows > 0) return publish(tx, 'spool.due', { spool_id: id });
  const spool = await findSpool(tx, id);
  if (spool && !spool.closedAt)
    await publish(tx, 'spool.due', { spool_id: id, lease: true }, spool.leaseUntil);
}

/** False if it already was. */
export async function markSpoolSorted(tx: Queries, id: string): Promise<boolean> {
  const { numUpdatedRows } = await tx
    .updateTable('spool')
    .set({ sorted: true })
    .where('id', '=', id)
    .where('sorted', '=', false)
    .executeTakeFirstOrThrow();
  return numUpdatedRows > 0;
}

export async function deleteSpool(db: Queries, blobs: BlobStore, id: string): Promise<void> {
  await blobs.deletePrefix(spoolPrefix(id));
  await db.deleteFrom('spool').where('id', '=', id).execute();
}

/** All that the node sent before this time is in transfers, whichever replica received it. A parked spool holds up nothing. */
export async function sortedUpTo(db: Queries, nodeId: string): Promise<Date> {
  const parkedIds = (await parkedWork(db, 'spool.due')).map(({ data }) => data.spool_id);
  const { time } = await db
    .selectFrom('spool')
    .select(sql<Date>`least(clock_timestamp(), min("createdAt") - interval '1 ms')`.as('time'))
    .where('nodeId', '=', nodeId)
    .where('sorted', '=', false)
    .where((eb) => eb.not(eb('id', '=', anyOf(parkedIds))))
    .executeTakeFirstOrThrow();
  return time;
}
