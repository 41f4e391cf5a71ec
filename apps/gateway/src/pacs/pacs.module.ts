import { Module } from '@nestjs/common';
import { ImportsModule } from '../imports/imports.module';
import { PacsController } from './pacs.controller';
import { PacsService } from './pacs.service';
import { PullController } from './pull.controller';
import { PullService } from './pull.service';
import { TransferService } from './transfer.service';

@Module({
  imports: [ImportsModule],
  controllers: [PacsController, PullController],
  providers: [PacsService, PullService, TransferService],
  exports: [PacsService],
})
export class PacsModule {}
