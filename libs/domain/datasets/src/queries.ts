// A user's SQL, on its way from the gateway to the dataset service. Neither it nor its result outlasts the request.
import { publish } from '@larmor/bus';
import type { SiteSecret } from '@larmor/config';
import { DATASET_LIMITS, Problem, type NewQuery } from '@larmor/contracts';
import { lockName, newId, type Queries, type Tables } from '@larmor/db';
import type { BlobInfo, BlobStore } from '@larmor/storage';
import type { UpdateQueryBuilder, UpdateResult } from 'kysely';
import { DATASETS_PREFIX } from './dataset-files';
import type { DatasetQueryRow } from './tables';
import { UNFINISHED } from './tasks';

export interface QueryInput extends Omit<NewQuery, 'datasets'> {
  datasets: { versionId: string; alias?: string }[];
}

export type QueryProgress =
  | { status: 'waiting' | 'unanswered' }
  | { status: 'completed'; size: number }
  | { status: 'failed'; error: string };

const RESULTS_PREFIX = `${DATASETS_PREFIX}results/`;
/** Long enough for a service that has scaled to zero to start. */
const SILENCE_MS = 300_000;
const UNCLAIMED_MS = 3_600_000;

export function queryResultKey(id: string): string {
  return RESULTS_PREFIX + id;
}

/** Returns its id. */
export async function submitQuery(
  tx: Queries,
  secret: SiteSecret,
  ownerId: string,
  input: QueryInput,
): Promise<string> {
  await lockName(tx, `queries of ${ownerId}`);
  const underWay = await tx
    .selectFrom('dataset_query')
    .select('id')
    .where('ownerId', '=', ownerId)
    .where('status', 'in', UNFINISHED)
    .where('touchedAt', '>', new Date(Date.now() - SILENCE_MS))
    .execute();
  if (underWay.length >= DATASET_LIMITS.queriesPerUser)
    throw new Problem(
      429,
      `You have ${DATASET_LIMITS.queriesPerUser} queries under way. Wait for one to end.`,
    );
  const id = newId();
  await tx
    .insertInto('dataset_query')
    .values({ id, ownerId, input: secret.encrypt(JSON.stringify(input)), touchedAt: new Date() })
    .execute();
  await publish(tx, 'dataset.queried', { query_id: id });
  return id;
}

export async function queryProgress(db: Queries, secret: SiteSecret, id: string): Promise<QueryProgress> {
  const { status, size, error, touchedAt } = await db
    .selectFrom('dataset_query')
    .select(['status', 'size', 'error', 'touchedAt'])
    .where('id', '=', id)
    .executeTakeFirstOrThrow();
  if (status === 'completed') return { status, size: size ?? 0 };
  if (error) return { status: 'failed', error: secret.decrypt(error) };
  return { status: Date.now() - touchedAt.getTime() > SILENCE_MS ? 'unanswered' : 'waiting' };
}

/** Stops it if it is running. */
export async function discardQuery(db: Queries, blobs: BlobStore, id: string): Promise<void> {
  // The row first, so that a result which arrives just now is deleted by `completeQuery`.
  await db.deleteFrom('dataset_query').where('id', '=', id).execute();
  await blobs.delete(queryResultKey(id));
}

/** Nothing if it has ended, or its caller has gone. */
export async function startQuery(
  db: Queries,
  secret: SiteSecret,
  id: string,
): Promise<(Pick<DatasetQueryRow, 'attempts'> & { input: QueryInput }) | undefined> {
  const query = await updateUnfinished(db, id)
    .set((eb) => ({ status: 'running', attempts: eb('attempts', '+', 1) }))
    .returning(['input', 'attempts'])
    .executeTakeFirst();
  return query && { ...query, input: JSON.parse(secret.decrypt(query.input)) as QueryInput };
}

/** Tells its caller that it is being worked on. False if nobody waits for it any more. */
export async function touchQuery(db: Queries, id: string): Promise<boolean> {
  const { numUpdatedRows } = await updateUnfinished(db, id).set({ touchedAt: new Date() }).executeTakeFirst();
  return numUpdatedRows > 0;
}

export async function completeQuery(
  db: Queries,
  blobs: BlobStore,
  id: string,
  result: BlobInfo,
): Promise<void> {
  await updateUnfinished(db, id)
    .set({ status: 'completed', size: result.size, hash: result.sha256 })
    .execute();
  const awaited = await db.selectFrom('dataset_query').select('id').where('id', '=', id).executeTakeFirst();
  if (!awaited) await blobs.delete(result.key);
}

export async function failQuery(db: Queries, secret: SiteSecret, id: string, message: string): Promise<void> {
  await updateUnfinished(db, id)
    .set({ status: 'failed', error: secret.encrypt(message) })
    .execute();
}

/** Those of a gateway that died while it waited for their results, or sent them. */
export async function deleteUnclaimedQueries(db: Queries, blobs: BlobStore): Promise<void> {
  const before = new Date(Date.now() - UNCLAIMED_MS);
  await db.deleteFrom('dataset_query').where('touchedAt', '<', before).execute();
  await blobs.deleteUnfinished(RESULTS_PREFIX, before);
  for await (const { key, modified } of blobs.list(RESULTS_PREFIX))
    if (modified < before) await blobs.delete(key);
}

function updateUnfinished(
  db: Queries,
  id: string,
): UpdateQueryBuilder<Tables, 'dataset_query', 'dataset_query', UpdateResult> {
  return db.updateTable('dataset_query').where('id', '=', id).where('status', 'in', UNFINISHED);
}
