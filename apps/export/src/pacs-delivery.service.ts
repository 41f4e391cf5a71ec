import { inBatches } from '@larmor/concurrency';
import { SiteConfig, SiteSecret } from '@larmor/config';
import type { ExportOutcome } from '@larmor/contracts';
import { Database } from '@larmor/db';
import { DicomError, looksLikeDicom, readHead, SNIFF_BYTES } from '@larmor/dicom';
import {
  describeOutgoing,
  PeerError,
  storeInstances,
  stowInstances,
  type Declined,
  type OutgoingInstance,
} from '@larmor/dicom-net';
import { abandonExport, pendingItemsOfUnit, recordExportOutcomes, type ExportItemRow } from '@larmor/exports';
import { packedSource } from '@larmor/imports';
import { allowsProject, getNode, peerOf, webPeerOf, type PacsNodeRow } from '@larmor/pacs';
import { lockRun, type RunRow } from '@larmor/runs';
import { BlobStore } from '@larmor/storage';
import { Injectable } from '@nestjs/common';

/** One association. Outcomes are recorded this often, which is also how soon a cancellation is noticed. */
const ITEMS_A_ROUND = 128;
/** Many servers hold a whole STOW-RS request in memory. */
const STOW_REQUEST = { files: 64, bytes: 32 * 1024 * 1024 };

const NOT_DICOM = { status: 'skipped', code: 'not-dicom', reason: 'A PACS takes only DICOM.' } as const;

type Outgoing = OutgoingInstance & { id: number; size: number };

/** Delivers an export to a PACS: by STOW-RS if it has a DICOMweb root, and else by C-STORE. */
@Injectable()
export class PacsDeliveryService {
  constructor(
    private readonly db: Database,
    private readonly blobs: BlobStore,
    private readonly secret: SiteSecret,
    private readonly config: SiteConfig,
  ) {}

  async deliver({ id: runId, projectId, dryRun }: RunRow, nodeId: string, unitId: string): Promise<void> {
    try {
      for (;;) {
        const rows = await pendingItemsOfUnit(this.db, runId, unitId, ITEMS_A_ROUND);
        if (rows.length === 0) return;
        const outcomes: ExportOutcome[] = [];
        await this.sendRound(await this.allowedNode(nodeId, projectId), rows, outcomes, dryRun).finally(() =>
          this.db.inTransaction((tx) => recordExportOutcomes(tx, runId, { outcomes, deleted: [] })),
        );
      }
    } catch (error) {
      if (!(error instanceof PeerError && error.isLasting)) throw error;
      await this.db.inTransaction(async (tx) =>
        abandonExport(tx, await lockRun(tx, runId), 'refused', error.message),
      );
    }
  }

  private async allowedNode(id: string, projectId: string): Promise<PacsNodeRow> {
    const node = await getNode(this.db, id);
    if (node.deletedAt || !(await allowsProject(this.db, node, 'export', projectId)))
      throw new PeerError('The project may no longer export to this PACS.', true);
    return node;
  }

  private async sendRound(
    node: PacsNodeRow,
    rows: ExportItemRow[],
    outcomes: ExportOutcome[],
    dryRun: boolean,
  ): Promise<void> {
    const instances: Outgoing[] = [];
    for (const row of rows) {
      const described = await this.describe(row);
      if ('status' in described) outcomes.push(described);
      else instances.push(described);
    }
    const settle = ({ id }: Outgoing, declined?: Declined): void =>
      void outcomes.push({ id, status: declined ? 'failed' : 'done', ...declined });
    if (dryRun) return instances.forEach((instance) => settle(instance));
    const web = webPeerOf(node, this.config, this.secret);
    if (!web) return storeInstances(peerOf(node, this.config), instances, settle);
    for await (const batch of inBatches(instances, STOW_REQUEST)) {
      const answers = await stowInstances(web, batch);
      batch.forEach((instance, index) => settle(instance, answers[index]));
    }
  }

  private async describe({ id, blobKey, offset, size }: ExportItemRow): Promise<Outgoing | ExportOutcome> {
    const source = packedSource(this.blobs, blobKey ?? '', { offset, size });
    if (!looksLikeDicom(await readHead(source, SNIFF_BYTES))) return { id, ...NOT_DICOM };
    try {
      return { id, size, ...(await describeOutgoing(source)) };
    } catch (error) {
      if (!(error instanceof DicomError)) throw error;
      return { id, status: 'failed', code: 'unreadable-dicom', reason: error.message };
    }
  }
}
