// What a purge does about a subject's patient in pulls, and in transfers that are in no import yet.
import type { SiteSecret } from '@larmor/config';
import type { PullQuery } from '@larmor/contracts';
import { anyOf, type Queries } from '@larmor/db';
import type { ContainerRow } from '@larmor/hierarchy';
import { pullRequestsThatBrought } from '@larmor/imports';
import type { BlobStore } from '@larmor/storage';
import { studyOf } from './held-transfers';
import { currentRequestOf, queryOf } from './pull-requests';
import { lockPull, scheduleStep } from './pulls';
import type { PullRequestRow, TransferRow } from './tables';
import { divertTransfer, findTransfer, lockTransfersOf } from './transfers';

const PURGED = { code: 'purged', reason: 'Its subject was purged.' };

export interface PacsTraces {
  requests: PullRequestRow[];
  /** In the order to lock their nodes in. */
  transfers: TransferRow[];
}

/** Apart from `withdrawFromPacs`, so that nothing is locked while headers are read. */
export async function findPacsTraces(
  db: Queries,
  blobs: BlobStore,
  secret: SiteSecret,
  subjects: ContainerRow[],
): Promise<PacsTraces> {
  const requests = await requestsFor(db, secret, subjects);
  const requestIds = new Set(requests.map(({ id }) => id));
  const candidates = await db
    .selectFrom('transfer')
    .selectAll()
    .where((eb) => eb('heldCode', 'is not', null).or('projectId', '=', anyOf(projectIdsOf(subjects))))
    .orderBy('nodeId')
    .orderBy('id')
    .execute();
  const transfers: TransferRow[] = [];
  for (const transfer of candidates) {
    const isRequested = transfer.pullRequestId !== null && requestIds.has(transfer.pullRequestId);
    if (isRequested || isPatientOf(secret, subjects, (await studyOf(db, blobs, transfer.id))?.patient_id))
      transfers.push(transfer);
  }
  return { requests, transfers };
}

/**
 * Erases the requests, and holds what was on its way in. That may be the only copy, so it is for a site admin to
 * reject. Returns the transfers that are held. Call before any import or export is locked.
 */
export async function withdrawFromPacs(tx: Queries, { requests, transfers }: PacsTraces): Promise<string[]> {
  const held: string[] = [];
  for (const { id, nodeId } of transfers) {
    await lockTransfersOf(tx, nodeId);
    const transfer = await findTransfer(tx, { id });
    if (!transfer) continue;
    held.push(id);
    if (!transfer.heldCode) await divertTransfer(tx, transfer, PURGED.code, PURGED.reason);
  }
  for (const request of requests) await eraseRequest(tx, request);
  return held;
}

/** Those that name the subject or its patient, or that asked for one study and got theirs. */
async function requestsFor(
  db: Queries,
  secret: SiteSecret,
  subjects: ContainerRow[],
): Promise<PullRequestRow[]> {
  const fulfilledIds = new Set(await pullRequestsThatBrought(db, subjects));
  const isTheirs = (
    { id, projectId }: { id: number; projectId: string },
    { patient_id, subject, accession, study_uid }: PullQuery,
  ): boolean =>
    isPatientOf(secret, subjects, patient_id) ||
    subjects.some((each) => each.projectId === projectId && each.label === subject) ||
    (fulfilledIds.has(id) && Boolean(patient_id ?? accession ?? study_uid));
  const requests = await db
    .selectFrom('pull_request')
    .innerJoin('pull', 'pull.id', 'pull_request.pullId')
    .selectAll('pull_request')
    .select('pull.projectId')
    .where('query', 'is not', null)
    .where('projectId', '=', anyOf(projectIdsOf(subjects)))
    .orderBy('pull_request.id')
    .execute();
  return requests.filter((request) => isTheirs(request, queryOf(request, secret) ?? {}));
}

async function eraseRequest(tx: Queries, { id, pullId }: PullRequestRow): Promise<void> {
  const pull = await lockPull(tx, pullId);
  // A step that is under way for it would otherwise write its studies back.
  if ((await currentRequestOf(tx, pullId))?.id === id) await scheduleStep(tx, pull);
  await tx
    .updateTable('pull_request')
    .set({ ...PURGED, query: null, studies: null, finished: true })
    .where('id', '=', id)
    .execute();
}

function isPatientOf(secret: SiteSecret, subjects: ContainerRow[], patientId?: string): boolean {
  return subjects.some(
    ({ projectId, sourceKey }) =>
      patientId && projectId && sourceKey === secret.keyedHash(projectId, 'patient', patientId),
  );
}

function projectIdsOf(subjects: ContainerRow[]): string[] {
  return subjects.flatMap(({ projectId }) => projectId ?? []);
}
