import { verifySome } from '@larmor/backup';
import { countParkedEvents, listParkedEvents, publish, replay } from '@larmor/bus';
import {
  notFound,
  VERSION,
  type Page,
  type PageQuery,
  type ParkedEvent,
  type Status,
  type Verification,
} from '@larmor/contracts';
import { Database, mapPage } from '@larmor/db';
import { visibleProjectIds } from '@larmor/hierarchy';
import { holdingImports } from '@larmor/imports';
import { countHeldTransfers } from '@larmor/pacs';
import { markRunUnstuck, unfinishedRuns } from '@larmor/runs';
import { BlobStore } from '@larmor/storage';
import { Injectable } from '@nestjs/common';
import type { Caller } from '../access/caller';
import { toUser } from '../accounts/account.service';

@Injectable()
export class AdminService {
  constructor(
    private readonly db: Database,
    private readonly blobs: BlobStore,
  ) {}

  async status(caller: Caller): Promise<Status> {
    const projectIds = await visibleProjectIds(this.db, caller);
    return {
      version: VERSION,
      user: toUser(caller),
      projects: projectIds.length,
      active_runs: (await unfinishedRuns(this.db, projectIds)).length,
      held_items: (await holdingImports(this.db)).reduce(
        (sum, { projectId, held }) => sum + (projectIds.includes(projectId) ? held : 0),
        0,
      ),
      held_transfers: caller.siteAdmin ? await countHeldTransfers(this.db) : null,
      parked_events: caller.siteAdmin ? await countParkedEvents(this.db) : null,
    };
  }

  async listParkedEvents(query: PageQuery): Promise<Page<ParkedEvent>> {
    return mapPage(await listParkedEvents(this.db, query), ({ parkedAt, ...event }) => ({
      ...event,
      parked: parkedAt.toISOString(),
    }));
  }

  async replayParkedEvent(id: string): Promise<void> {
    if (!(await replay(this.db, id, markRunUnstuck)))
      throw notFound(`There is no parked event with id ${id}.`);
  }

  async startSweep(): Promise<void> {
    await publish(this.db, 'maintenance.due', {});
  }

  verify(cursor?: string): Promise<Verification> {
    return verifySome(this.db, this.blobs, cursor);
  }
}
