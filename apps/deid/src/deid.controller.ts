import type { EventData } from '@larmor/contracts';
import { Controller } from '@nestjs/common';
import { EventPattern } from '@nestjs/microservices';
import { EvidenceService } from './evidence.service';
import { StageService } from './stage.service';

@Controller()
export class DeidController {
  constructor(
    private readonly stager: StageService,
    private readonly evidence: EvidenceService,
  ) {}

  @EventPattern('series.found')
  onSeriesFound({ run_id, unit_id, more_unit_ids = [] }: EventData<'series.found'>): Promise<void> {
    return this.stager.stageUnits(run_id, [unit_id, ...more_unit_ids]);
  }

  @EventPattern('scan.requested')
  onScanRequested({ scan_id }: EventData<'scan.requested'>): Promise<void> {
    return this.evidence.run(scan_id);
  }
}
