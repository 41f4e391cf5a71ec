// What a PACS sends goes: spool, transfer, import. A pull asks for it first.
import { SiteConfig, SiteSecret } from '@larmor/config';
import type { EventData } from '@larmor/contracts';
import { Database } from '@larmor/db';
import { closeSpoolIfAbandoned, importCompleteSeries } from '@larmor/pacs';
import { Controller } from '@nestjs/common';
import { EventPattern } from '@nestjs/microservices';
import { PullService } from './pull.service';
import { SortService } from './sort.service';

@Controller()
export class PacsController {
  constructor(
    private readonly db: Database,
    private readonly secret: SiteSecret,
    private readonly config: SiteConfig,
    private readonly sorter: SortService,
    private readonly pulls: PullService,
  ) {}

  @EventPattern('spool.due')
  onSpoolDue({ spool_id, lease }: EventData<'spool.due'>): Promise<void> {
    return lease
      ? this.db.inTransaction((tx) => closeSpoolIfAbandoned(tx, spool_id))
      : this.sorter.sortSpool(spool_id);
  }

  @EventPattern('transfer.due')
  onTransferDue({ transfer_id }: EventData<'transfer.due'>): Promise<void> {
    const { quietMs } = this.config.tuning.dicom;
    return this.db.inTransaction((tx) => importCompleteSeries(tx, this.secret, transfer_id, quietMs));
  }

  @EventPattern('pull.due')
  onPullDue({ pull_id, step }: EventData<'pull.due'>): Promise<void> {
    return this.pulls.takeStep(pull_id, step);
  }
}
