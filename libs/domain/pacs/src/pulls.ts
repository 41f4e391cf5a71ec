import { publish } from '@larmor/bus';
import type { SiteSecret } from '@larmor/config';
import type { PullQuery } from '@larmor/contracts';
import type { Queries } from '@larmor/db';
import type { PullRequestRow, PullRow } from './tables';

export interface WantedStudy {
  uid: string;
  sopClasses: string[];
}

export interface StudyQueue {
  waiting: WantedStudy[];
  failed: WantedStudy[];
}

/** Null once it is purged. */
export function queryOf({ query }: Pick<PullRequestRow, 'query'>, secret: SiteSecret): PullQuery | null {
  return query ? (JSON.parse(secret.decrypt(query)) as PullQuery) : null;
}

/** Nothing until the PACS has been asked. */
export function studiesOf({ studies }: PullRequestRow, secret: SiteSecret): StudyQueue | undefined {
  return studies ? (JSON.parse(secret.decrypt(studies)) as StudyQueue) : undefined;
}

/** What a node sends of this study joins the transfer with this key, for as long as there is one. */
export function pulledStudyKey(secret: SiteSecret, nodeId: string, studyUid: string): string {
  return secret.keyedHash('pull', nodeId, studyUid);
}

export async function lockPull(tx: Queries, id: string): Promise<PullRow> {
  const [pull] = await tx.$queryRaw<PullRow[]>`SELECT * FROM pull WHERE id = ${id}::uuid FOR NO KEY UPDATE`;
  if (!pull) throw new Error(`There is no pull ${id}.`);
  return pull;
}

/** Call with the pull locked. Any event for an earlier step then does nothing. */
export async function scheduleStep(
  tx: Queries,
  { id, step }: PullRow,
  { attempts = 0, dueAt }: { attempts?: number; dueAt?: Date } = {},
): Promise<void> {
  await tx.pull.updateMany({ where: { id }, data: { step: step + 1, attempts } });
  await publish(tx, 'pull.due', { pull_id: id, step: step + 1 }, dueAt);
}
