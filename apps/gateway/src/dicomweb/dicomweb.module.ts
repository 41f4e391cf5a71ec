import { Module } from '@nestjs/common';
import { InstanceReader } from './instance.reader';
import { RetrieveController } from './retrieve.controller';
import { RetrieveService } from './retrieve.service';
import { SearchController } from './search.controller';
import { SearchService } from './search.service';
import { StoreController } from './store.controller';
import { StoreService } from './store.service';

@Module({
  controllers: [RetrieveController, SearchController, StoreController],
  providers: [InstanceReader, RetrieveService, SearchService, StoreService],
})
export class DicomwebModule {}
