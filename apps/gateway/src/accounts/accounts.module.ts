import { Module } from '@nestjs/common';
import { AccountController } from './account.controller';
import { AccountService } from './account.service';
import { KeyService } from './key.service';
import { RoleService } from './role.service';

@Module({
  controllers: [AccountController],
  providers: [AccountService, KeyService, RoleService],
  exports: [AccountService],
})
export class AccountsModule {}
