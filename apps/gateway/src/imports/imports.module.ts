import { Module } from '@nestjs/common';
import { RunsModule } from '../runs/runs.module';
import { StoragesModule } from '../storages/storages.module';
import { ImportController } from './import.controller';
import { ImportService } from './import.service';

@Module({
  imports: [RunsModule, StoragesModule],
  controllers: [ImportController],
  providers: [ImportService],
  exports: [ImportService],
})
export class ImportsModule {}
