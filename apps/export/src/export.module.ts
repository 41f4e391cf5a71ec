import { Module } from '@nestjs/common';
import { AdvanceService } from './advance.service';
import { DeliverService } from './deliver.service';
import { ExportController } from './export.controller';
import { PlanService } from './plan/plan.service';
import { PrepareService } from './prepare/prepare.service';
import { PacsDeliveryService } from './pacs-delivery.service';
import { WebhookService } from './webhook.service';

@Module({
  controllers: [ExportController],
  providers: [
    AdvanceService,
    DeliverService,
    PlanService,
    PrepareService,
    PacsDeliveryService,
    WebhookService,
  ],
})
export class ExportModule {}
