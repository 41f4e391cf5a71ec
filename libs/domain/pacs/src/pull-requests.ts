// A pull's requests. Their queries and studies name patients, so both are encrypted, and forgotten with the report.
import type { SiteSecret } from '@larmor/config';
import type { PullQuery } from '@larmor/contracts';
import type { Queries } from '@larmor/db';
import { detachFromPullRequest } from '@larmor/runs';
import type { PullRequestRow } from './tables';

export interface WantedStudy {
  uid: string;
  sopClasses: string[];
}

export interface StudyQueue {
  waiting: WantedStudy[];
  failed: WantedStudy[];
}

/** What one step of a pull has changed in its request. */
export interface RequestProgress extends Partial<
  Pick<PullRequestRow, 'finished' | 'found' | 'code' | 'reason'>
> {
  id: number;
  studies?: StudyQueue;
}

/** Null once it is purged. */
export function queryOf({ query }: Pick<PullRequestRow, 'query'>, secret: SiteSecret): PullQuery | null {
  return query ? (JSON.parse(secret.decrypt(query)) as PullQuery) : null;
}

/** Nothing until the PACS has been asked. */
export function studiesOf(
  { studies }: Pick<PullRequestRow, 'studies'>,
  secret: SiteSecret,
): StudyQueue | undefined {
  return studies ? (JSON.parse(secret.decrypt(studies)) as StudyQueue) : undefined;
}

/** The first that is not finished. */
export function currentRequestOf(db: Queries, pullId: string): Promise<PullRequestRow | undefined> {
  return db
    .selectFrom('pull_request')
    .selectAll()
    .where('pullId', '=', pullId)
    .where('finished', '=', false)
    .orderBy('id')
    .limit(1)
    .executeTakeFirst();
}

export async function ownerOfRequest(db: Queries, id: number): Promise<string> {
  const { ownerId } = await db
    .selectFrom('pull_request')
    .innerJoin('pull', 'pull.id', 'pull_request.pullId')
    .select('ownerId')
    .where('pull_request.id', '=', id)
    .executeTakeFirstOrThrow();
  return ownerId;
}

/** Call with the pull locked. */
export async function advanceRequest(
  tx: Queries,
  secret: SiteSecret,
  { id, studies, ...progress }: RequestProgress,
): Promise<void> {
  await tx
    .updateTable('pull_request')
    .set({ ...progress, studies: studies && secret.encrypt(JSON.stringify(studies)) })
    .where('id', '=', id)
    .execute();
}

/** The first failure stays. */
export async function failRequest(tx: Queries, id: number, code: string, reason: string): Promise<void> {
  await tx
    .updateTable('pull_request')
    .set({ code, reason })
    .where('id', '=', id)
    .where('code', 'is', null)
    .execute();
}

/** Only the studies that did not come, if those are known. Otherwise it starts again from its query. */
export async function reopenRequest(tx: Queries, secret: SiteSecret, id: number): Promise<void> {
  const request = await tx
    .selectFrom('pull_request')
    .select('studies')
    .where('id', '=', id)
    .executeTakeFirstOrThrow();
  const waiting = studiesOf(request, secret)?.failed ?? [];
  const studies = waiting.length > 0 ? secret.encrypt(JSON.stringify({ waiting, failed: [] })) : null;
  await tx
    .updateTable('pull_request')
    .set({ studies, finished: false, code: null, reason: null })
    .where('id', '=', id)
    .execute();
  await detachFromPullRequest(tx, id, studies ? 'uncompleted' : 'all');
}

/** Of the pulls that ended before this time. Their outcomes stay. */
export async function forgetPullQueries(db: Queries, before: Date): Promise<void> {
  await db
    .updateTable('pull_request')
    .set({ query: null, studies: null })
    .where('query', 'is not', null)
    .where('pullId', 'in', db.selectFrom('pull').select('id').where('finishedAt', '<', before))
    .execute();
}
