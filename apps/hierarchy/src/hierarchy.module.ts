import { Module } from '@nestjs/common';
import { GarbageService } from './garbage.service';
import { HierarchyController } from './hierarchy.controller';
import { PlaceService } from './place.service';
import { PurgeService } from './purge.service';

@Module({ controllers: [HierarchyController], providers: [PlaceService, PurgeService, GarbageService] })
export class HierarchyModule {}
