import { Pump } from '@larmor/bus';
import { Database } from '@larmor/db';
import { dispatchEvents } from '@larmor/webhooks';
import { Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { EventEmitter } from 'node:events';

const POLL_MS = 500;

/** Keeps public events numbered and their webhook deliveries queued. It is in the gateway because that never scales to zero. */
@Injectable()
export class EventFeed implements OnApplicationBootstrap, OnModuleDestroy {
  /** Emits `advanced` when `position` moves, whichever replica moved it. */
  readonly changes = new EventEmitter().setMaxListeners(0);
  position = 0;
  private readonly pump = new Pump('number public events', () => this.advance());
  private timer?: NodeJS.Timeout;

  constructor(private readonly db: Database) {}

  onApplicationBootstrap(): void {
    this.timer = setInterval(() => this.pump.wake(), POLL_MS);
  }

  onModuleDestroy(): Promise<void> {
    clearInterval(this.timer);
    return this.pump.stop();
  }

  private async advance(): Promise<void> {
    const last = await dispatchEvents(this.db);
    if (last <= this.position) return;
    this.position = last;
    this.changes.emit('advanced');
  }
}
