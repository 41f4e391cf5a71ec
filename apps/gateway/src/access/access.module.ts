import { readSignInSettings, SignInSettings } from '@larmor/config';
import { Global, Module } from '@nestjs/common';
import { APP_GUARD } from '@nestjs/core';
import { AccessService } from './access.service';
import { BrowserCookies } from './browser-cookies';
import { CallerService } from './caller.service';
import { RouteGuard } from './route.guard';

/** Global, since every feature asks who is calling and what they may do. */
@Global()
@Module({
  providers: [
    { provide: SignInSettings, useFactory: () => readSignInSettings(process.env) },
    { provide: APP_GUARD, useClass: RouteGuard },
    AccessService,
    BrowserCookies,
    CallerService,
  ],
  exports: [AccessService, BrowserCookies, CallerService, SignInSettings],
})
export class AccessModule {}
