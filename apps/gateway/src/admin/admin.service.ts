import { verifySome } from '@larmor/backup';
import { publish, replay } from '@larmor/bus';
import {
  notFound,
  VERSION,
  type JsonObject,
  type Page,
  type PageQuery,
  type ParkedEvent,
  type Status,
  type Verification,
} from '@larmor/contracts';
import { Database } from '@larmor/db';
import { countHeldTransfers } from '@larmor/pacs';
import { BlobStore } from '@larmor/storage';
import { Injectable } from '@nestjs/common';
import type { Caller } from '../access/caller';
import { requireSiteAdmin, visibleTo } from '../access/permissions';
import { toUser } from '../accounts/account.service';
import { NEWEST_FIRST } from '../http/paging';

@Injectable()
export class AdminService {
  constructor(
    private readonly db: Database,
    private readonly blobs: BlobStore,
  ) {}

  async status(caller: Caller): Promise<Status> {
    const project = visibleTo(caller);
    return {
      version: VERSION,
      user: toUser(caller),
      projects: await this.db.container.count({ where: { level: 'project', ...project } }),
      active_runs: await this.db.run.count({
        where: { project, kind: { in: ['import', 'export'] }, finishedAt: null },
      }),
      held_items: await this.db.importItem.count({
        where: { status: 'held', run: { project, dryRun: false } },
      }),
      held_transfers: caller.siteAdmin ? await countHeldTransfers(this.db) : null,
      parked_events: caller.siteAdmin ? await this.db.parkedEvent.count() : null,
    };
  }

  async listParkedEvents(caller: Caller, query: PageQuery): Promise<Page<ParkedEvent>> {
    requireSiteAdmin(caller, 'list parked events');
    const rows = await this.db.parkedEvent.findMany(NEWEST_FIRST.slice(query));
    return NEWEST_FIRST.page(rows, query, ({ parkedAt, data, ...event }) => ({
      ...event,
      data: data as JsonObject,
      parked: parkedAt.toISOString(),
    }));
  }

  async replayParkedEvent(caller: Caller, id: string): Promise<void> {
    requireSiteAdmin(caller, 'replay events');
    if (!(await replay(this.db, id))) throw notFound(`There is no parked event with id ${id}.`);
  }

  async startSweep(caller: Caller): Promise<void> {
    requireSiteAdmin(caller, 'start maintenance');
    await publish(this.db, 'maintenance.due', {});
  }

  async verify(caller: Caller, cursor?: string): Promise<Verification> {
    requireSiteAdmin(caller, 'verify the site');
    return verifySome(this.db, this.blobs, cursor);
  }
}
