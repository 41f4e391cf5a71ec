import { SiteSecret } from '@larmor/config';
import {
  badRequest,
  notFound,
  Problem,
  type DeidScan,
  type DeidScanQuery,
  type NewDeidScan,
  type Page,
} from '@larmor/contracts';
import { Database } from '@larmor/db';
import type { EvidenceReport } from '@larmor/evidence';
import { lineageOf, type ContainerRow } from '@larmor/hierarchy';
import {
  deleteScan,
  describeScans,
  findScan,
  listScans,
  reportOfScan,
  requestScan,
  type DeidScanRow,
} from '@larmor/profiles';
import { Injectable } from '@nestjs/common';
import { AccessService } from '../access/access.service';
import type { Caller } from '../access/caller';
import type { Permission } from '../access/permissions';

const PERMISSION = 'use privacy scans';

@Injectable()
export class DeidScanService {
  constructor(
    private readonly db: Database,
    private readonly secret: SiteSecret,
    private readonly access: AccessService,
  ) {}

  async create(caller: Caller, { container_id, against_id }: NewDeidScan): Promise<DeidScan> {
    const container = await this.withinProject(caller, PERMISSION, container_id);
    if (against_id)
      await this.requireApart(container, await this.withinProject(caller, 'export data', against_id));
    return this.describe(await this.db.inTransaction((tx) => requestScan(tx, container, against_id)));
  }

  async list(caller: Caller, query: DeidScanQuery): Promise<Page<DeidScan>> {
    const page = await listScans(
      this.db,
      await this.withinProject(caller, PERMISSION, query.container),
      query,
    );
    return { ...page, items: await describeScans(this.db, page.items) };
  }

  async get(caller: Caller, id: string): Promise<DeidScan> {
    return this.describe(await this.find(caller, id));
  }

  async report(caller: Caller, id: string): Promise<EvidenceReport> {
    const { status } = await this.find(caller, id);
    const report = await reportOfScan(this.db, this.secret, id);
    if (!report)
      throw new Problem(
        409,
        status === 'failed' ? 'The scan failed, so it has no report.' : 'The scan has not finished.',
      );
    return report;
  }

  async delete(caller: Caller, id: string): Promise<void> {
    await deleteScan(this.db, (await this.find(caller, id)).id);
  }

  private async describe(row: DeidScanRow): Promise<DeidScan> {
    return (await describeScans(this.db, [row]))[0]!;
  }

  private async find(caller: Caller, id: string): Promise<DeidScanRow> {
    const missing = notFound(
      `There is no scan with id ${id}. Scans expire, and a purge of their project deletes them.`,
    );
    return this.access.inProject(caller, PERMISSION, await findScan(this.db, id), missing);
  }

  private async withinProject(caller: Caller, permission: Permission, id: string): Promise<ContainerRow> {
    const container = await this.access.container(caller, permission, id);
    if (!container.projectId) throw badRequest('That is a group. Scan one project at a time.');
    return container;
  }

  private async requireApart(target: ContainerRow, source: ContainerRow): Promise<void> {
    const holds = async (outer: ContainerRow, inner: ContainerRow): Promise<boolean> =>
      (await lineageOf(this.db, inner)).some(({ id }) => id === outer.id);
    if ((await holds(target, source)) || (await holds(source, target)))
      throw badRequest(
        'against_id: the source must be apart from what is scanned, and neither may hold the other.',
      );
  }
}
