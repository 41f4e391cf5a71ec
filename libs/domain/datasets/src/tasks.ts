// A change to a dataset, from its request to its end.
import { parkedWork, publish } from '@larmor/bus';
import type { SiteSecret } from '@larmor/config';
import type { DatasetTask, RenderOptions } from '@larmor/contracts';
import type { Transform } from '@larmor/dataset-engine';
import { newId, type Database, type Queries, type Tables } from '@larmor/db';
import { sql, type Updateable, type UpdateQueryBuilder, type UpdateResult } from 'kysely';
import type { DatasetTaskRow, DatasetTaskTable } from './tables';

/** A version is named by its row's id. */
export type TaskInput =
  | { kind: 'render'; placeId: string; options: RenderOptions }
  | {
      kind: 'merge';
      versionId: string;
      sourceVersionId: string;
      sourceProjectId: string;
      tables: string[];
      move: boolean;
    }
  | { kind: 'transform'; versionId: string; transform: Transform }
  | { kind: 'archive'; versionId: string }
  | { kind: 'delete' };

export type TaskSubject = Pick<DatasetTaskRow, 'projectId' | 'ownerId'> &
  Partial<Pick<DatasetTaskRow, 'snapshotId' | 'notes'>>;

export const UNFINISHED = ['pending', 'running'] as const;

const ENDED = { stage: null, input: '' };
const KEPT_MS = 30 * 24 * 3_600_000;

export async function requestTask(
  tx: Queries,
  secret: SiteSecret,
  input: TaskInput,
  about: TaskSubject,
): Promise<DatasetTaskRow> {
  const task = await tx
    .insertInto('dataset_task')
    .values({ id: newId(), ...about, kind: input.kind, input: secret.encrypt(JSON.stringify(input)) })
    .returningAll()
    .executeTakeFirstOrThrow();
  await publish(tx, 'dataset.requested', { task_id: task.id });
  return task;
}

/** A render that is complete from the start, since the latest version is what it asks for. */
export function recordReusedRender(db: Queries, about: TaskSubject): Promise<DatasetTaskRow> {
  return db
    .insertInto('dataset_task')
    .values({ id: newId(), ...about, ...ENDED, kind: 'render', status: 'completed', reused: true })
    .returningAll()
    .executeTakeFirstOrThrow();
}

export function findTask(db: Queries, id: string): Promise<DatasetTaskRow | undefined> {
  return db.selectFrom('dataset_task').selectAll().where('id', '=', id).executeTakeFirst();
}

export async function findUnfinishedTask(db: Queries, id: string): Promise<DatasetTaskRow | undefined> {
  const task = await findTask(db, id);
  return task && isUnfinished(task) ? task : undefined;
}

/** Of an unfinished task. */
export function inputOfTask(secret: SiteSecret, { input }: DatasetTaskRow): TaskInput {
  return JSON.parse(secret.decrypt(input)) as TaskInput;
}

/**
 * Runs `work` as the only writer of these projects' datasets, or answers false if another is. The lock goes with its
 * connection if the process dies. `work` is given a check, which rejects once the lock has been lost.
 */
export function tryAsOnlyWriter(
  db: Database,
  projectIds: string[],
  work: (requireLock: () => Promise<unknown>) => Promise<void>,
): Promise<boolean> {
  const names = projectIds.map((id) => `dataset ${id}`);
  return db.inTransaction(async (tx) => {
    const { rows } = await sql<{ held: boolean }>`
      SELECT pg_try_advisory_xact_lock(hashtextextended(name, 0)) AS held FROM unnest(${names}::text[]) AS name`.execute(
      tx,
    );
    if (rows.some(({ held }) => !held)) return false;
    await work(() => sql`SELECT`.execute(tx));
    return true;
  });
}

/** Nothing if it has ended. */
export function startTask(db: Queries, id: string): Promise<DatasetTaskRow | undefined> {
  return updateUnfinished(db, id)
    .set((eb) => ({ status: 'running', attempts: eb('attempts', '+', 1) }))
    .returningAll()
    .executeTakeFirst();
}

/** False, as are the next two, if the task has ended. */
export function enterTaskStage(db: Queries, id: string, stage: string): Promise<boolean> {
  return advance(db, id, { stage });
}

/** From here on it cannot be cancelled. */
export function startTaskWriting(tx: Queries, id: string, tables: string[]): Promise<boolean> {
  return advance(tx, id, { stage: 'Storing the tables', isWriting: true, tables });
}

export function completeTask(tx: Queries, id: string): Promise<boolean> {
  return advance(tx, id, { status: 'completed', ...ENDED });
}

export async function failTask(db: Queries, secret: SiteSecret, id: string, message: string): Promise<void> {
  await advance(db, id, { status: 'failed', error: secret.encrypt(message), ...ENDED });
}

/** A task that has begun to change the dataset goes on, and so does a deletion. */
export async function cancelTask(db: Queries, id: string): Promise<void> {
  await updateUnfinished(db, id)
    .set({ status: 'cancelled', ...ENDED })
    .where('isWriting', '=', false)
    .where('kind', 'not in', ['delete', 'archive'])
    .execute();
}

export async function deleteOldTasks(db: Queries): Promise<void> {
  await db
    .deleteFrom('dataset_task')
    .where('createdAt', '<', new Date(Date.now() - KEPT_MS))
    .where('status', 'not in', UNFINISHED)
    .execute();
}

export function toTask(
  secret: SiteSecret,
  { id, status, stage, reused, tables, notes, ...row }: DatasetTaskRow,
): DatasetTask {
  return {
    id,
    type: row.kind,
    project_id: row.projectId,
    status,
    stage,
    error: row.error && secret.decrypt(row.error),
    version: row.snapshotId,
    reused,
    tables,
    notes,
    created: row.createdAt.toISOString(),
  };
}

/** As `toTask`, but one whose event was parked shows as failed, so that nobody waits for ever. */
export async function describeTask(
  db: Queries,
  secret: SiteSecret,
  row: DatasetTaskRow,
): Promise<DatasetTask> {
  const task = toTask(secret, row);
  const parked =
    isUnfinished(row) &&
    (await parkedWork(db, 'dataset.requested')).find(({ data }) => data.task_id === row.id);
  if (!parked) return task;
  const error = `The dataset service gave up on this. Once the cause is mended, a site admin can continue with: larmor admin events replay ${parked.id}`;
  return { ...task, status: 'failed', error };
}

function isUnfinished({ status }: DatasetTaskRow): boolean {
  return UNFINISHED.some((each) => each === status);
}

async function advance(db: Queries, id: string, change: Updateable<DatasetTaskTable>): Promise<boolean> {
  return (await updateUnfinished(db, id).set(change).executeTakeFirst()).numUpdatedRows > 0;
}

function updateUnfinished(
  db: Queries,
  id: string,
): UpdateQueryBuilder<Tables, 'dataset_task', 'dataset_task', UpdateResult> {
  return db.updateTable('dataset_task').where('id', '=', id).where('status', 'in', UNFINISHED);
}
