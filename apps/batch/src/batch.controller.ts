import type { EventData } from '@larmor/contracts';
import { Database } from '@larmor/db';
import { applyRules, deleteExpiredPreviews, reissueTickets } from '@larmor/jobs';
import { Controller } from '@nestjs/common';
import { EventPattern } from '@nestjs/microservices';
import { QueueService } from './queue.service';

@Controller()
export class BatchController {
  constructor(
    private readonly db: Database,
    private readonly queue: QueueService,
  ) {}

  @EventPattern('rules.due')
  onRulesDue({ project_id, files }: EventData<'rules.due'>): Promise<void> {
    return this.db.inTransaction((tx) => applyRules(tx, project_id, files));
  }

  @EventPattern('job.queued')
  onJobQueued({ ticket }: EventData<'job.queued'>): Promise<void> {
    return this.queue.serve(ticket);
  }

  @EventPattern('maintenance.due')
  async onMaintenanceDue(): Promise<void> {
    await deleteExpiredPreviews(this.db);
    await this.db.inTransaction(reissueTickets);
  }
}
