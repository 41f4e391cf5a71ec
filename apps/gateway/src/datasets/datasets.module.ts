import { SiteConfig, SiteSecret } from '@larmor/config';
import { DatasetFiles, DatasetPlaces } from '@larmor/datasets';
import { Database } from '@larmor/db';
import { BlobStore } from '@larmor/storage';
import { Module } from '@nestjs/common';
import { DatasetChangeService } from './dataset-change.service';
import { DatasetQueryService } from './dataset-query.service';
import { DatasetController } from './dataset.controller';
import { DatasetService } from './dataset.service';

@Module({
  controllers: [DatasetController],
  providers: [
    {
      provide: DatasetFiles,
      inject: [Database, BlobStore, SiteSecret],
      useFactory: (...parts: ConstructorParameters<typeof DatasetFiles>) => new DatasetFiles(...parts),
    },
    {
      provide: DatasetPlaces,
      inject: [Database, SiteSecret, SiteConfig],
      useFactory: (...parts: ConstructorParameters<typeof DatasetPlaces>) => new DatasetPlaces(...parts),
    },
    DatasetChangeService,
    DatasetQueryService,
    DatasetService,
  ],
})
export class DatasetsModule {}
