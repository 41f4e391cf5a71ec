import { Module } from '@nestjs/common';
import { APP_FILTER } from '@nestjs/core';
import { BlobSender } from './blob.sender';
import { ProblemFilter } from './problem.filter';

@Module({
  providers: [{ provide: APP_FILTER, useClass: ProblemFilter }, BlobSender],
  exports: [BlobSender],
})
export class HttpModule {}
