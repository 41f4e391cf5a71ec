// What a purge does about a subject's patient in pulls, and in transfers that are in no import yet.
import { SiteSecret } from '@larmor/config';
import type { PullQuery } from '@larmor/contracts';
import { Database, type Queries } from '@larmor/db';
import type { ContainerRow } from '@larmor/hierarchy';
import { pullRequestsThatBrought } from '@larmor/imports';
import {
  holdTransfer,
  lockPull,
  lockTransfersOf,
  queryOf,
  scheduleStep,
  type PullRequestRow,
  type TransferRow,
} from '@larmor/pacs';
import { BlobStore } from '@larmor/storage';
import { Injectable } from '@nestjs/common';
import { studyOf } from '../pacs/transfer-content';
import { HELD_TRANSFER } from '../pacs/transfer.service';

const PURGED = { code: 'purged', reason: 'Its subject was purged.' };

export interface PacsTraces {
  requests: PullRequestRow[];
  transfers: TransferRow[];
}

@Injectable()
export class PacsWithdrawalService {
  constructor(
    private readonly db: Database,
    private readonly blobs: BlobStore,
    private readonly secret: SiteSecret,
  ) {}

  /** Apart from `withdraw`, so that nothing is locked while headers are read. */
  async find(subjects: ContainerRow[]): Promise<PacsTraces> {
    const requests = await this.requestsFor(subjects);
    const requestIds = new Set(requests.map(({ id }) => id));
    const candidates = await this.db.transfer.findMany({
      where: { OR: [HELD_TRANSFER, { projectId: { in: projectIdsOf(subjects) } }] },
      orderBy: [{ nodeId: 'asc' }, { id: 'asc' }],
    });
    const transfers: TransferRow[] = [];
    for (const transfer of candidates) {
      const isRequested = transfer.pullRequestId !== null && requestIds.has(transfer.pullRequestId);
      if (
        isRequested ||
        this.isPatientOf(subjects, (await studyOf(this.db, this.blobs, transfer.id))?.patient_id)
      )
        transfers.push(transfer);
    }
    return { requests, transfers };
  }

  /**
   * Erases the requests, and holds what was on its way in. That may be the only copy, so it is for a site admin to
   * reject. Returns the transfers that are held. Call before any run is locked.
   */
  async withdraw(tx: Queries, { requests, transfers }: PacsTraces): Promise<string[]> {
    const held: string[] = [];
    for (const { id, nodeId } of transfers) {
      await lockTransfersOf(tx, nodeId);
      const transfer = await tx.transfer.findUnique({ where: { id } });
      if (!transfer) continue;
      held.push(id);
      if (transfer.heldCode) continue;
      await tx.transfer.updateMany({ where: { id }, data: { key: null, pullRequestId: null } });
      await holdTransfer(tx, transfer, PURGED.code, PURGED.reason);
    }
    for (const request of requests) await eraseRequest(tx, request);
    return held;
  }

  /** Those that name the subject or its patient, or that asked for one study and got theirs. */
  private async requestsFor(subjects: ContainerRow[]): Promise<PullRequestRow[]> {
    const fulfilledIds = new Set(await pullRequestsThatBrought(this.db, subjects));
    const isTheirs = (id: number, { patient_id, subject, accession, study_uid }: PullQuery): boolean =>
      this.isPatientOf(subjects, patient_id) ||
      subjects.some(({ label }) => label === subject) ||
      (fulfilledIds.has(id) && Boolean(patient_id ?? accession ?? study_uid));
    const requests = await this.db.pullRequest.findMany({
      where: { query: { not: null }, pull: { projectId: { in: projectIdsOf(subjects) } } },
      orderBy: { id: 'asc' },
    });
    return requests.filter((request) => isTheirs(request.id, queryOf(request, this.secret) ?? {}));
  }

  private isPatientOf(subjects: ContainerRow[], patientId?: string): boolean {
    return subjects.some(
      ({ projectId, sourceKey }) =>
        patientId && projectId && sourceKey === this.secret.keyedHash(projectId, 'patient', patientId),
    );
  }
}

async function eraseRequest(tx: Queries, { id, pullId }: PullRequestRow): Promise<void> {
  const pull = await lockPull(tx, pullId);
  const current = await tx.pullRequest.findFirst({
    where: { pullId, finished: false },
    orderBy: { id: 'asc' },
  });
  // A step that is under way for it would otherwise write its studies back.
  if (current?.id === id) await scheduleStep(tx, pull);
  await tx.pullRequest.updateMany({
    where: { id },
    data: { ...PURGED, query: null, studies: null, finished: true },
  });
}

function projectIdsOf(subjects: ContainerRow[]): string[] {
  return subjects.flatMap(({ projectId }) => projectId ?? []);
}
