import { SiteConfig } from '@larmor/config';
import { Database } from '@larmor/db';
import { abandonExport } from '@larmor/exports';
import { expireImport, expireWithdrawnItems, importsKeepingData, purgeSourcePaths } from '@larmor/imports';
import { forgetPullQueries } from '@larmor/pacs';
import { idleRunIds, lockRunIfIdle } from '@larmor/runs';
import { forgetSettledEvents } from '@larmor/webhooks';
import { Injectable } from '@nestjs/common';

/** Ends what was left waiting, so that identifiable bytes and source paths do not stay for ever. */
@Injectable()
export class SweepService {
  constructor(
    private readonly db: Database,
    private readonly config: SiteConfig,
  ) {}

  async sweep(): Promise<void> {
    await this.expireRuns(new Date(Date.now() - this.config.tuning.holdMs));
    await expireWithdrawnItems(this.db, new Date(Date.now() - this.config.tuning.holdMs));
    await purgeSourcePaths(this.db, new Date(Date.now() - this.config.tuning.reportMs));
    await forgetPullQueries(this.db, new Date(Date.now() - this.config.tuning.reportMs));
    await forgetSettledEvents(this.db, new Date(Date.now() - this.config.tuning.eventMs));
  }

  private async expireRuns(before: Date): Promise<void> {
    for (const id of await idleRunIds(this.db, before, await importsKeepingData(this.db))) {
      await this.db.inTransaction(async (tx) => {
        const run = await lockRunIfIdle(tx, id, before);
        if (run) await (run.kind === 'import' ? expireImport(tx, run) : abandonExport(tx, run, 'expired'));
      });
    }
  }
}
