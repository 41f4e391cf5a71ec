import { publish } from '@larmor/bus';
import { changeSetting, Database } from '@larmor/db';
import { describeError, log } from '@larmor/telemetry';
import { Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';

const CHECK_MS = 5 * 60_000;

/** Announces maintenance once an hour. It is in the gateway because that is the one service that never scales to zero. */
@Injectable()
export class MaintenanceTimer implements OnApplicationBootstrap, OnModuleDestroy {
  private timer?: NodeJS.Timeout;

  constructor(private readonly db: Database) {}

  async onApplicationBootstrap(): Promise<void> {
    this.timer = setInterval(() => void this.announceIfDue(), CHECK_MS);
    await this.announceIfDue();
  }

  onModuleDestroy(): void {
    clearInterval(this.timer);
  }

  /** The replica that first writes down the hour is the one that announces it. */
  private async announceIfDue(): Promise<void> {
    const hour = new Date().toISOString().slice(0, 13);
    await this.db
      .inTransaction(async (tx) => {
        if (await changeSetting(tx, 'last maintenance', hour)) await publish(tx, 'maintenance.due', {});
      })
      .catch((error) => log.warn({ error: describeError(error) }, 'could not announce maintenance'));
  }
}
