import { Module } from '@nestjs/common';
import { AccountsModule } from '../accounts/accounts.module';
import { OidcService } from './oidc.service';
import { SessionService } from './session.service';
import { SignInController } from './sign-in.controller';

@Module({
  imports: [AccountsModule],
  controllers: [SignInController],
  providers: [OidcService, SessionService],
})
export class SignInModule {}
