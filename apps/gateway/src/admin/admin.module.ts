import { Module } from '@nestjs/common';
import { AdminController } from './admin.controller';
import { AdminService } from './admin.service';
import { HealthController } from './health.controller';
import { MaintenanceTimer } from './maintenance.timer';

@Module({
  controllers: [AdminController, HealthController],
  providers: [AdminService, MaintenanceTimer],
})
export class AdminModule {}
