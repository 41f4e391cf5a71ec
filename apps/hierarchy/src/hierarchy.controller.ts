import type { EventData } from '@larmor/contracts';
import { Controller } from '@nestjs/common';
import { EventPattern } from '@nestjs/microservices';
import { GarbageService } from './garbage.service';
import { PlaceService } from './place.service';
import { PurgeService } from './purge.service';

@Controller()
export class HierarchyController {
  constructor(
    private readonly placer: PlaceService,
    private readonly purger: PurgeService,
    private readonly collector: GarbageService,
  ) {}

  @EventPattern('file.staged')
  onFileStaged({ run_id, unit_id, more_unit_ids = [] }: EventData<'file.staged'>): Promise<void> {
    return this.placer.placeUnits(run_id, [unit_id, ...more_unit_ids]);
  }

  @EventPattern('file.outgrown')
  onFileOutgrown({ file_id }: EventData<'file.outgrown'>): Promise<void> {
    return this.collector.dropOutgrown(file_id);
  }

  @EventPattern('purge.requested')
  onPurgeRequested({ run_id }: EventData<'purge.requested'>): Promise<void> {
    return this.purger.purge(run_id);
  }

  @EventPattern('maintenance.due')
  onMaintenanceDue(): Promise<void> {
    return this.collector.collect();
  }
}
