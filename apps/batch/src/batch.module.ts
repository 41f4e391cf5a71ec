import { JobSettings, readJobSettings } from '@larmor/config';
import { Module } from '@nestjs/common';
import { AttemptService } from './attempt.service';
import { BatchController } from './batch.controller';
import { LaunchService } from './launch.service';
import { QueueService } from './queue.service';

@Module({
  controllers: [BatchController],
  providers: [
    { provide: JobSettings, useFactory: () => readJobSettings(process.env) },
    AttemptService,
    LaunchService,
    QueueService,
  ],
})
export class BatchModule {}
