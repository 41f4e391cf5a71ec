import { Module } from '@nestjs/common';
import { APP_INTERCEPTOR } from '@nestjs/core';
import { AuditController } from './audit.controller';
import { AuditRecorder } from './audit.recorder';

@Module({
  controllers: [AuditController],
  providers: [{ provide: APP_INTERCEPTOR, useExisting: AuditRecorder }, AuditRecorder],
})
export class AuditModule {}
