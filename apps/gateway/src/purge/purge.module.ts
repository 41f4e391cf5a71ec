import { Module } from '@nestjs/common';
import { PacsWithdrawalService } from './pacs-withdrawal.service';
import { PurgeController } from './purge.controller';
import { PurgeService } from './purge.service';

@Module({
  controllers: [PurgeController],
  providers: [PacsWithdrawalService, PurgeService],
})
export class PurgeModule {}
