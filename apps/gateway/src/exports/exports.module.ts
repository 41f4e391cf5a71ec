import { Module } from '@nestjs/common';
import { HttpModule } from '../http/http.module';
import { PacsModule } from '../pacs/pacs.module';
import { RunsModule } from '../runs/runs.module';
import { StoragesModule } from '../storages/storages.module';
import { ExportContentService } from './export-content.service';
import { ExportController } from './export.controller';
import { ExportService } from './export.service';

@Module({
  imports: [HttpModule, PacsModule, RunsModule, StoragesModule],
  controllers: [ExportController],
  providers: [ExportContentService, ExportService],
})
export class ExportsModule {}
