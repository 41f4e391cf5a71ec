import { Module } from '@nestjs/common';
import { RunsModule } from '../runs/runs.module';
import { StoragesModule } from '../storages/storages.module';
import { HeldService } from './held.service';
import { ImportController } from './import.controller';
import { ImportService } from './import.service';

@Module({
  imports: [RunsModule, StoragesModule],
  controllers: [ImportController],
  providers: [HeldService, ImportService],
  exports: [ImportService],
})
export class ImportsModule {}
