import { Module } from '@nestjs/common';
import { EventStreamService } from './event-stream.service';
import { EventController } from './event.controller';
import { EventFeed } from './event.feed';
import { WebhookService } from './webhook.service';

@Module({
  controllers: [EventController],
  providers: [EventStreamService, EventFeed, WebhookService],
})
export class EventsModule {}
