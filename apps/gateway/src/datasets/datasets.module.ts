import { SiteSecret } from '@larmor/config';
import { DatasetFiles } from '@larmor/datasets';
import { Database } from '@larmor/db';
import { BlobStore } from '@larmor/storage';
import { Module } from '@nestjs/common';
import { StoragesModule } from '../storages/storages.module';
import { DatasetChangeService } from './dataset-change.service';
import { DatasetPlaceService } from './dataset-place.service';
import { DatasetQueryService } from './dataset-query.service';
import { DatasetRenderService } from './dataset-render.service';
import { DatasetTaskService } from './dataset-task.service';
import { DatasetController } from './dataset.controller';
import { DatasetService } from './dataset.service';

@Module({
  imports: [StoragesModule],
  controllers: [DatasetController],
  providers: [
    {
      provide: DatasetFiles,
      inject: [Database, BlobStore, SiteSecret],
      useFactory: (...parts: ConstructorParameters<typeof DatasetFiles>) => new DatasetFiles(...parts),
    },
    DatasetChangeService,
    DatasetPlaceService,
    DatasetQueryService,
    DatasetRenderService,
    DatasetTaskService,
    DatasetService,
  ],
})
export class DatasetsModule {}
