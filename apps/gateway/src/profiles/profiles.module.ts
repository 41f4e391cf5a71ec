import { Module } from '@nestjs/common';
import { DeidScanController } from './deid-scan.controller';
import { DeidScanService } from './deid-scan.service';
import { ProfileController } from './profile.controller';
import { ProfileService } from './profile.service';

@Module({
  controllers: [ProfileController, DeidScanController],
  providers: [ProfileService, DeidScanService],
})
export class ProfilesModule {}
