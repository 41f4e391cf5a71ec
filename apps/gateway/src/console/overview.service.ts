import type { ContainerContext, ProjectOverview } from '@larmor/contracts';
import { Database } from '@larmor/db';
import { lineageOf, projectOverview, toContainer, toParent } from '@larmor/hierarchy';
import { Injectable } from '@nestjs/common';
import { AccessService } from '../access/access.service';
import type { Caller } from '../access/caller';
import { may } from '../access/permissions';

@Injectable()
export class OverviewService {
  constructor(
    private readonly db: Database,
    private readonly access: AccessService,
  ) {}

  async context(caller: Caller, id: string): Promise<ContainerContext> {
    const row = await this.access.container(caller, 'read data', id);
    const lineage = await lineageOf(this.db, row);
    return {
      container: toContainer(row),
      parents: lineage.filter((each) => each.id !== row.id).map(toParent),
      role: may(caller, 'manage roles', row)
        ? 'admin'
        : may(caller, 'change data', row)
          ? 'read-write'
          : 'read-only',
    };
  }

  async project(caller: Caller, id: string): Promise<ProjectOverview> {
    await this.access.project(caller, 'read data', id);
    return projectOverview(this.db, id);
  }
}
