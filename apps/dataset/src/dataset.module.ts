import { SiteSecret } from '@larmor/config';
import { DatasetFiles } from '@larmor/datasets';
import { Database } from '@larmor/db';
import { BlobStore } from '@larmor/storage';
import { Module } from '@nestjs/common';
import { AmendService } from './amend.service';
import { CleanService } from './clean.service';
import { DatasetController } from './dataset.controller';
import { QueryService } from './query.service';
import { RenderService } from './render.service';
import { Sandbox } from './sandbox/sandbox';
import { TaskService } from './task.service';

@Module({
  controllers: [DatasetController],
  providers: [
    {
      provide: DatasetFiles,
      inject: [Database, BlobStore, SiteSecret],
      useFactory: (...parts: ConstructorParameters<typeof DatasetFiles>) => new DatasetFiles(...parts),
    },
    AmendService,
    CleanService,
    QueryService,
    RenderService,
    Sandbox,
    TaskService,
  ],
})
export class DatasetModule {}
