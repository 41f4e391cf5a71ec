import { publish } from '@larmor/bus';
import { SiteConfig, SiteSecret } from '@larmor/config';
import { Database } from '@larmor/db';
import { getStudy, moveStudy, type Retrieved } from '@larmor/dicom-net';
import {
  lockTransfersOf,
  peerOf,
  pulledStudyKey,
  queryOf,
  Spooler,
  type PacsNodeRow,
  type PullRequestRow,
  type PullRow,
  type WantedStudy,
} from '@larmor/pacs';
import { BlobStore } from '@larmor/storage';
import { Injectable } from '@nestjs/common';

/** Retrieves one study. By C-MOVE or C-GET alike it is spooled, and finds its way to the transfer opened for it. */
@Injectable()
export class RetrieveService {
  constructor(
    private readonly db: Database,
    private readonly blobs: BlobStore,
    private readonly secret: SiteSecret,
    private readonly config: SiteConfig,
  ) {}

  /** Nothing while another retrieval of the study is under way, since what arrives could not be told apart. */
  async retrieve(
    pull: PullRow & { node: PacsNodeRow },
    request: PullRequestRow,
    study: WantedStudy,
  ): Promise<Retrieved | undefined> {
    const id = await this.openTransfer(pull, request, study);
    if (!id) return undefined;
    let retrieved: Retrieved | undefined;
    try {
      return (retrieved = await this.fetch(pull.node, study));
    } finally {
      await this.close([id], retrieved?.sent);
    }
  }

  /** For a pull that was stopped while its process was down. */
  async closeTransfersOf(pullId: string): Promise<void> {
    const open = await this.db.$queryRaw<{ id: string }[]>`
      SELECT transfer.id FROM transfer JOIN pull_request ON pull_request.id = "pullRequestId"
      WHERE "pullId" = ${pullId}::uuid AND "completeAt" IS NULL`;
    await this.close(open.map(({ id }) => id));
  }

  private async fetch(node: PacsNodeRow, { uid, sopClasses }: WantedStudy): Promise<Retrieved> {
    const peer = peerOf(node, this.config);
    if (node.retrieve === 'move') return moveStudy(peer, uid);
    const spooler = new Spooler(this.db, this.blobs, { nodeId: node.id, calledAe: peer.callingAe });
    return getStudy(peer, uid, sopClasses, (file) => spooler.keep(file, true)).finally(() => spooler.close());
  }

  private openTransfer(
    { nodeId, projectId }: PullRow,
    request: PullRequestRow,
    { uid }: WantedStudy,
  ): Promise<string | undefined> {
    const key = pulledStudyKey(this.secret, nodeId, uid);
    const { subject, session } = queryOf(request, this.secret) ?? {};
    const routing = this.secret.encrypt(JSON.stringify({ labels: { subject, session } }));
    return this.db.inTransaction(async (tx) => {
      await lockTransfersOf(tx, nodeId);
      const open = await tx.transfer.findUnique({ where: { key } });
      if (open) return open.pullRequestId === request.id && !open.completeAt ? open.id : undefined;
      const calledAe = this.config.tuning.dicom.aeTitle;
      return (
        await tx.transfer.create({
          data: { nodeId, calledAe, key, projectId, routing, pullRequestId: request.id },
        })
      ).id;
    });
  }

  private close(ids: string[], expected: number | null = null): Promise<void> {
    return this.db.inTransaction(async (tx) => {
      const closed = await tx.$queryRaw<{ transfer_id: string }[]>`
        UPDATE transfer SET "completeAt" = now(), expected = ${expected}::int
        WHERE id = ANY (${ids}::uuid[]) AND "completeAt" IS NULL RETURNING id AS transfer_id`;
      await publish(tx, 'transfer.due', closed);
    });
  }
}
