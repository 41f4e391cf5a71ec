import { Module } from '@nestjs/common';
import { PurgeController } from './purge.controller';
import { PurgeService } from './purge.service';
import { WithdrawalService } from './withdrawal.service';

@Module({
  controllers: [PurgeController],
  providers: [PurgeService, WithdrawalService],
})
export class PurgeModule {}
