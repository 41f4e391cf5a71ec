import { publish } from '@larmor/bus';
import { SiteConfig, SiteSecret } from '@larmor/config';
import { Database, type Queries } from '@larmor/db';
import {
  addBatch,
  HOLDS,
  holdTransfer,
  lockTransfersOf,
  pulledStudyKey,
  routeTransfer,
  spoolPrefix,
  type PacsNodeRow,
  type Route,
} from '@larmor/pacs';
import { BlobStore } from '@larmor/storage';
import { recordFiles } from '@larmor/telemetry';
import { ThreadPool } from '@larmor/threads';
import { Injectable, type OnModuleDestroy } from '@nestjs/common';
import type { SortedSeries, SortTask } from './sort-task';

interface Arrival {
  node: PacsNodeRow;
  calledAe: string;
  retrieved: boolean;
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

  /** Whoever closes a spool asks for its sorting, so that two sorts never copy the same raw bytes. */
  async closeIfAbandoned(id: string): Promise<void> {
    await this.db.inTransaction(async (tx) => {
      const closed = await tx.$executeRaw`
        UPDATE spool SET "closedAt" = now() WHERE id = ${id}::uuid AND "closedAt" IS NULL AND "leaseUntil" <= now()`;
      if (closed > 0) return publish(tx, 'spool.due', { spool_id: id });
      const open = await tx.spool.findFirst({ where: { id, closedAt: null } });
      if (open) await publish(tx, 'spool.due', { spool_id: id, lease: true }, open.leaseUntil);
    });
  }

  async sortSpool(id: string): Promise<void> {
    const spool = await this.db.spool.findUnique({ where: { id }, include: { node: true } });
    if (!spool?.closedAt) return;
    const { node, closedAt, acknowledged } = spool;
    if (!spool.sorted) {
      const sorted = await this.pool.run({
        spoolId: id,
        acknowledged,
        sender: node.label,
        routeBy: node.routeBy,
      });
      const packs = sorted.flatMap((series) => series.packs);
      const isFirst = await this.db.inTransaction(async (tx) => {
        await lockTransfersOf(tx, node.id);
        if ((await tx.spool.updateMany({ where: { id, sorted: false }, data: { sorted: true } })).count === 0)
          return false;
        for (const series of sorted) {
          const transferId = await this.transferFor(tx, spool, series);
          const seriesKey = this.secret.keyedHash('series', series.seriesUid);
          for (const pack of series.packs) await addBatch(tx, transferId, seriesKey, pack, closedAt);
        }
        return true;
      });
      if (isFirst)
        recordFiles(
          'received',
          packs.flatMap(({ files }) => files),
        );
      else for (const { blob } of packs) await this.blobs.delete(blob.key);
    }
    await this.blobs.deletePrefix(spoolPrefix(id));
    await this.db.spool.deleteMany({ where: { id } });
  }

  onModuleDestroy(): Promise<void> {
    return this.pool.destroy();
  }

  private async transferFor(tx: Queries, arrival: Arrival, series: SortedSeries): Promise<string> {
    const { node, calledAe } = arrival;
    const { patientId, studyUid, routingString: text } = series;
    const pulled = await tx.transfer.findUnique({
      where: { key: pulledStudyKey(this.secret, node.id, studyUid) },
    });
    if (pulled) return pulled.id;

    const route = await routeOf(tx, arrival, series);
    // The route is part of the key, so that what comes after an admin has mended it is not held with what came before.
    const key = this.secret.keyedHash(
      node.id,
      calledAe,
      patientId,
      studyUid,
      text ?? '',
      JSON.stringify(route),
    );
    const known = await tx.transfer.findUnique({ where: { key } });
    if (known) return known.id;

    const { projectId, labels } = 'hold' in route ? { projectId: null, labels: {} } : route;
    const routing = text && this.secret.encrypt(JSON.stringify({ text, labels }));
    const transfer = await tx.transfer.create({
      data: { nodeId: node.id, calledAe, key, projectId, routing },
    });
    if ('hold' in route) await holdTransfer(tx, transfer, route.hold, HOLDS[route.hold]);
    else await publish(tx, 'transfer.due', { transfer_id: transfer.id });
    return transfer.id;
  }
}

async function routeOf(
  tx: Queries,
  { node, calledAe, retrieved }: Arrival,
  series: SortedSeries,
): Promise<Route> {
  if (!series.isReadable) return { hold: 'unreadable' };
  return retrieved ? { hold: 'unrequested' } : routeTransfer(tx, node, calledAe, series.routingString);
}
