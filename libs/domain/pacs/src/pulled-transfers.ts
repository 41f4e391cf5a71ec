// A pull opens a study's transfer before it asks for the study, so that what arrives finds its way to the project.
import { publish } from '@larmor/bus';
import type { SiteSecret } from '@larmor/config';
import { anyOf, NOW, type Queries } from '@larmor/db';
import { queryOf } from './pull-requests';
import type { PullRequestRow, PullRow } from './tables';
import { findTransfer, lockTransfersOf, openTransfer } from './transfers';

interface Retrieval {
  pull: PullRow;
  request: PullRequestRow;
  studyUid: string;
  /** This site's AE title. */
  calledAe: string;
}

/** What a node sends of this study joins the transfer with this key, for as long as there is one. */
export function pulledStudyKey(secret: SiteSecret, nodeId: string, studyUid: string): string {
  return secret.keyedHash('pull', nodeId, studyUid);
}

/** Returns its id. Nothing while another retrieval of the study is under way, since what arrives could not be told apart. */
export async function openPulledTransfer(
  tx: Queries,
  secret: SiteSecret,
  { pull: { nodeId, projectId }, request, studyUid, calledAe }: Retrieval,
): Promise<string | undefined> {
  const key = pulledStudyKey(secret, nodeId, studyUid);
  await lockTransfersOf(tx, nodeId);
  const open = await findTransfer(tx, { key });
  if (open) return open.pullRequestId === request.id && !open.completeAt ? open.id : undefined;
  const { subject, session } = queryOf(request, secret) ?? {};
  const routing = secret.encrypt(JSON.stringify({ labels: { subject, session } }));
  return (await openTransfer(tx, { nodeId, calledAe, key, projectId, routing, pullRequestId: request.id }))
    .id;
}

/** No more will come. `expected` is how many instances the PACS says that it sent. */
export async function completePulledTransfers(
  tx: Queries,
  ids: string[],
  expected: number | null = null,
): Promise<void> {
  const completed = await tx
    .updateTable('transfer')
    .set({ completeAt: NOW, expected })
    .where('id', '=', anyOf(ids))
    .where('completeAt', 'is', null)
    .returning('id as transfer_id')
    .execute();
  await publish(tx, 'transfer.due', completed);
}

/** For a pull that was stopped while its process was down. */
export async function completeTransfersOfPull(tx: Queries, pullId: string): Promise<void> {
  const open = await tx
    .selectFrom('transfer')
    .innerJoin('pull_request', 'pull_request.id', 'transfer.pullRequestId')
    .select('transfer.id')
    .where('pullId', '=', pullId)
    .where('completeAt', 'is', null)
    .execute();
  await completePulledTransfers(
    tx,
    open.map(({ id }) => id),
  );
}
