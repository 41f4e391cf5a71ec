// The steps in a pull's life. It goes on by one query or one study for each event.
import { publish } from '@larmor/bus';
import type { SiteSecret } from '@larmor/config';
import { conflict, type Page, type PageQuery, type PullQuery } from '@larmor/contracts';
import { anyOf, insertRows, newId, NEWEST_FIRST, pageOf, type Queries } from '@larmor/db';
import { failedRequestIds, parkedStepErrors } from './pull-outcomes';
import { advanceRequest, reopenRequest, type RequestProgress } from './pull-requests';
import type { PullRow } from './tables';

/** What one step comes to. */
export interface PullProgress {
  request?: RequestProgress;
  /** Ends the pull. */
  end?: { status: 'completed' | 'failed'; error?: string };
  attempts?: number;
  dueAt?: Date;
}

export async function startPull(
  tx: Queries,
  secret: SiteSecret,
  origin: Pick<PullRow, 'nodeId' | 'projectId' | 'ownerId'>,
  queries: PullQuery[],
): Promise<PullRow> {
  const pull = await tx
    .insertInto('pull')
    .values({ ...origin, id: newId() })
    .returningAll()
    .executeTakeFirstOrThrow();
  const requests = queries.map((query) => ({
    pullId: pull.id,
    query: secret.encrypt(JSON.stringify(query)),
  }));
  await insertRows(tx, 'pull_request', requests);
  await scheduleStep(tx, pull);
  return pull;
}

export function findPull(db: Queries, id: string): Promise<PullRow | undefined> {
  return db.selectFrom('pull').selectAll().where('id', '=', id).executeTakeFirst();
}

export function listPulls(db: Queries, projectIds: string[], query: PageQuery): Promise<Page<PullRow>> {
  // Only with a single value does Postgres read the project's index in order.
  const [only] = projectIds.length === 1 ? projectIds : [];
  return pageOf(
    db
      .selectFrom('pull')
      .selectAll()
      .where('projectId', '=', only ?? anyOf(projectIds)),
    NEWEST_FIRST,
    query,
  );
}

/** Does nothing if the pull has moved on from that step meanwhile. */
export async function finishStep(
  tx: Queries,
  secret: SiteSecret,
  { id, step }: PullRow,
  { request, end, ...next }: PullProgress,
): Promise<void> {
  const pull = await lockPull(tx, id);
  if (pull.step !== step) return;
  if (request) await advanceRequest(tx, secret, request);
  if (pull.status !== 'running') return;
  if (!end) return scheduleStep(tx, pull, next);
  await tx
    .updateTable('pull')
    .set({ ...end, finishedAt: new Date() })
    .where('id', '=', id)
    .execute();
}

export async function cancelPull(db: Queries, id: string): Promise<void> {
  await db
    .updateTable('pull')
    .set({ status: 'cancelled', finishedAt: new Date() })
    .where('id', '=', id)
    .where('status', '=', 'running')
    .execute();
}

/** Goes on with the requests that were not reached, and tries those that failed again. */
export async function resumePull(tx: Queries, secret: SiteSecret, id: string): Promise<void> {
  const pull = await lockPull(tx, id);
  if (pull.status === 'running' && !(await parkedStepErrors(tx, [pull])).has(pull.id)) return;
  const unpurged = tx
    .selectFrom('pull_request')
    .select('id')
    .where('pullId', '=', id)
    .where('query', 'is not', null);
  if (!(await unpurged.limit(1).executeTakeFirst()))
    throw conflict("This pull's requests have been purged. Start a new one.");
  for (const requestId of await failedRequestIds(tx, id)) await reopenRequest(tx, secret, requestId);
  await tx
    .updateTable('pull')
    .set({ status: 'running', error: null, finishedAt: null })
    .where('id', '=', id)
    .execute();
  await scheduleStep(tx, pull);
}

export function lockPull(tx: Queries, id: string): Promise<PullRow> {
  return tx.selectFrom('pull').selectAll().where('id', '=', id).forNoKeyUpdate().executeTakeFirstOrThrow();
}

/** Call with the pull locked. Any event for an earlier step then does nothing. */
export async function scheduleStep(
  tx: Queries,
  { id, step }: PullRow,
  { attempts = 0, dueAt }: Pick<PullProgress, 'attempts' | 'dueAt'> = {},
): Promise<void> {
  await tx
    .updateTable('pull')
    .set({ step: step + 1, attempts })
    .where('id', '=', id)
    .execute();
  await publish(tx, 'pull.due', { pull_id: id, step: step + 1 }, dueAt);
}
