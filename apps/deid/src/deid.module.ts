import { Module } from '@nestjs/common';
import { DeidController } from './deid.controller';
import { EvidenceService } from './evidence.service';
import { StageService } from './stage.service';

@Module({ controllers: [DeidController], providers: [StageService, EvidenceService] })
export class DeidModule {}
