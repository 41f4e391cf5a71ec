import { publish } from '@larmor/bus';
import { SiteConfig } from '@larmor/config';
import { Database, Prisma } from '@larmor/db';
import { abandonExport } from '@larmor/exports';
import { abandonImport } from '@larmor/imports';
import { forgetPullQueries } from '@larmor/pacs';
import { lockRun } from '@larmor/runs';
import { forgetSettledEvents } from '@larmor/webhooks';
import { Injectable } from '@nestjs/common';

const UNRESOLVED = {
  status: 'failed',
  code: 'expired',
  reason: 'It was held, and nobody resolved it in time.',
} as const;

/** Ends what was left waiting, so that identifiable bytes and source paths do not stay for ever. */
@Injectable()
export class SweepService {
  constructor(
    private readonly db: Database,
    private readonly config: SiteConfig,
  ) {}

  async sweep(): Promise<void> {
    await this.expireRuns(new Date(Date.now() - this.config.tuning.holdMs));
    await this.purgeSourcePaths(new Date(Date.now() - this.config.tuning.reportMs));
    await forgetPullQueries(this.db, new Date(Date.now() - this.config.tuning.reportMs));
    await forgetSettledEvents(this.db, new Date(Date.now() - this.config.tuning.eventMs));
  }

  private async expireRuns(before: Date): Promise<void> {
    const waiting = [
      { finishedAt: null },
      { dryRun: false, importItems: { some: { status: 'held' as const } } },
      { uploads: { some: { blobKey: { not: null } } } },
    ];
    const runs = await this.db.run.findMany({
      // What another system has handed over may be the only copy, so it waits for an admin however long that takes.
      where: {
        kind: { in: ['import', 'export'] },
        touchedAt: { lt: before },
        OR: waiting,
        AND: { OR: [{ via: null }, { status: 'pending' }] },
      },
      select: { id: true },
    });
    for (const { id: runId } of runs) {
      await this.db.inTransaction(async (tx) => {
        const stale = await tx.run.updateMany({
          where: { id: runId, touchedAt: { lt: before } },
          data: { touchedAt: new Date() },
        });
        if (stale.count === 0) return;
        const run = await lockRun(tx, runId);
        await (run.kind === 'import' ? abandonImport : abandonExport)(tx, run, 'expired');
        if (run.kind !== 'import') return;
        await tx.importItem.updateMany({ where: { runId, status: 'held' }, data: UNRESOLVED });
        await tx.upload.updateMany({
          where: { runId, scannedAt: null },
          data: { scannedAt: new Date(), listing: Prisma.DbNull },
        });
        await publish(tx, 'import.advanced', { run_id: runId });
      });
    }
  }

  private async purgeSourcePaths(before: Date): Promise<void> {
    const runs = await this.db.run.findMany({
      where: {
        kind: 'import',
        finishedAt: { lt: before },
        pathsPurgedAt: null,
        OR: [{ dryRun: true }, { importItems: { none: { status: 'held' } } }],
      },
      select: { id: true },
    });
    for (const { id } of runs) {
      await this.db.inTransaction(async (tx) => {
        await tx.importItem.updateMany({
          where: { runId: id },
          data: { path: '(purged)', details: Prisma.DbNull },
        });
        await tx.run.update({ where: { id }, data: { pathsPurgedAt: new Date() } });
      });
    }
  }
}
