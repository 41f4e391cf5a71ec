import { Module } from '@nestjs/common';
import { HttpModule } from '../http/http.module';
import { ContainerController } from './container.controller';
import { ContainerService } from './container.service';
import { FileController } from './file.controller';
import { FileService } from './file.service';

@Module({
  imports: [HttpModule],
  controllers: [ContainerController, FileController],
  providers: [ContainerService, FileService],
})
export class HierarchyModule {}
