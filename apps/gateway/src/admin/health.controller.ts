import { EventTransport } from '@larmor/bus';
import { Problem } from '@larmor/contracts';
import { Database } from '@larmor/db';
import { BlobStore } from '@larmor/storage';
import { failingChecks } from '@larmor/telemetry';
import { Controller } from '@nestjs/common';
import { Endpoint } from '../http/endpoint';

/** A process is ready when this is empty. */
export function unusableServers(db: Database, blobs: BlobStore, events: EventTransport): Promise<string[]> {
  return failingChecks({ database: db.ping(), storage: blobs.ping(), events: events.ping() });
}

@Controller()
export class HealthController {
  constructor(
    private readonly db: Database,
    private readonly blobs: BlobStore,
    private readonly events: EventTransport,
  ) {}

  @Endpoint('getLiveness')
  alive(): { status: string } {
    return { status: 'ok' };
  }

  @Endpoint('getReadiness')
  async ready(): Promise<{ status: string }> {
    const down = await unusableServers(this.db, this.blobs, this.events);
    if (down.length > 0) throw new Problem(503, `Not ready: ${down.join(', ')}.`);
    return { status: 'ok' };
  }
}
