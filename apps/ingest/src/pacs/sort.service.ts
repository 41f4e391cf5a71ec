import { SiteConfig, SiteSecret } from '@larmor/config';
import { Database } from '@larmor/db';
import {
  deleteSpool,
  findSpool,
  getNode,
  sortIntoTransfers,
  type ClosedSpool,
  type SortedSeries,
} from '@larmor/pacs';
import { BlobStore } from '@larmor/storage';
import { recordFiles } from '@larmor/telemetry';
import { ThreadPool } from '@larmor/threads';
import { Injectable, type OnModuleDestroy } from '@nestjs/common';

export interface SortTask {
  spoolId: string;
  acknowledged: number;
  /** Begins each file's path in the report. */
  sender: string;
  routeBy: string[];
}

/** Sorts a closed spool into transfers, each of which is routed or held. */
@Injectable()
export class SortService implements OnModuleDestroy {
  private readonly pool: ThreadPool<SortTask, SortedSeries[]>;

  constructor(
    private readonly db: Database,
    private readonly blobs: BlobStore,
    private readonly secret: SiteSecret,
    config: SiteConfig,
  ) {
    this.pool = new ThreadPool('sort', config);
  }

  async sortSpool(id: string): Promise<void> {
    const spool = await findSpool(this.db, id);
    if (!spool?.closedAt) return;
    if (!spool.sorted)
      await this.sort({ ...spool, closedAt: spool.closedAt, node: await getNode(this.db, spool.nodeId) });
    await deleteSpool(this.db, this.blobs, id);
  }

  onModuleDestroy(): Promise<void> {
    return this.pool.destroy();
  }

  private async sort(spool: ClosedSpool): Promise<void> {
    const { id: spoolId, acknowledged, node } = spool;
    const sorted = await this.pool.run({ spoolId, acknowledged, sender: node.label, routeBy: node.routeBy });
    const packs = sorted.flatMap((series) => series.packs);
    const isFirst = await this.db.inTransaction((tx) => sortIntoTransfers(tx, this.secret, spool, sorted));
    if (isFirst)
      return recordFiles(
        'received',
        packs.flatMap(({ files }) => files),
      );
    for (const { blob } of packs) await this.blobs.delete(blob.key);
  }
}
