import { Module } from '@nestjs/common';
import { APP_INTERCEPTOR } from '@nestjs/core';
import { AuditController } from './audit.controller';
import { AuditRecorder } from './audit.recorder';
import { AuditService } from './audit.service';

@Module({
  controllers: [AuditController],
  providers: [{ provide: APP_INTERCEPTOR, useExisting: AuditRecorder }, AuditRecorder, AuditService],
})
export class AuditModule {}
