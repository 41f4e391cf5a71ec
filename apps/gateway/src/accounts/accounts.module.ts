import { Module } from '@nestjs/common';
import { AccountController } from './account.controller';
import { AccountService } from './account.service';
import { AttemptLimiter } from './attempt-limiter';
import { KeyService } from './key.service';
import { RoleService } from './role.service';

@Module({
  controllers: [AccountController],
  providers: [AccountService, AttemptLimiter, KeyService, RoleService],
  exports: [AccountService, AttemptLimiter],
})
export class AccountsModule {}
