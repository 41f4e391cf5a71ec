import { Module } from '@nestjs/common';
import { StoragesModule } from '../storages/storages.module';
import { ConsoleController } from './console.controller';
import { ExportPreviewService } from './export-preview.service';
import { OverviewService } from './overview.service';
import { PagesController } from './pages.controller';
import { SearchService } from './search.service';
import { TrialService } from './trial.service';

@Module({
  imports: [StoragesModule],
  controllers: [ConsoleController, PagesController],
  providers: [ExportPreviewService, OverviewService, SearchService, TrialService],
})
export class ConsoleModule {}
