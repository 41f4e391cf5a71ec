import { Module } from '@nestjs/common';
import { IngestController } from './ingest.controller';
import { ListService } from './list.service';
import { PacsController } from './pacs/pacs.controller';
import { PullService } from './pacs/pull.service';
import { SortService } from './pacs/sort.service';
import { ReleaseService } from './release.service';
import { ScanService } from './scan/scan.service';
import { SweepService } from './sweep.service';

@Module({
  controllers: [IngestController, PacsController],
  providers: [ListService, ScanService, ReleaseService, SweepService, SortService, PullService],
})
export class IngestModule {}
