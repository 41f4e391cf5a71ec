import { Module } from '@nestjs/common';
import { CollectionsModule } from '../collections/collections.module';
import { HttpModule } from '../http/http.module';
import { BatchController } from './batch.controller';
import { BatchService } from './batch.service';
import { FlywheelController } from './flywheel.controller';
import { GearController } from './gear.controller';
import { GearService } from './gear.service';
import { JobController } from './job.controller';
import { JobService } from './job.service';
import { PodService } from './pod.service';
import { RuleService } from './rule.service';

@Module({
  imports: [CollectionsModule, HttpModule],
  controllers: [BatchController, FlywheelController, GearController, JobController],
  providers: [BatchService, GearService, JobService, PodService, RuleService],
})
export class GearsModule {}
