import { Module } from '@nestjs/common';
import { AccessModule } from './access/access.module';
import { AccountsModule } from './accounts/accounts.module';
import { AdminModule } from './admin/admin.module';
import { AuditModule } from './audit/audit.module';
import { CollectionsModule } from './collections/collections.module';
import { ConsoleModule } from './console/console.module';
import { DatasetsModule } from './datasets/datasets.module';
import { DicomwebModule } from './dicomweb/dicomweb.module';
import { EventsModule } from './events/events.module';
import { ExportsModule } from './exports/exports.module';
import { GearsModule } from './gears/gears.module';
import { HierarchyModule } from './hierarchy/hierarchy.module';
import { HttpModule } from './http/http.module';
import { ImportsModule } from './imports/imports.module';
import { PacsModule } from './pacs/pacs.module';
import { ProfilesModule } from './profiles/profiles.module';
import { PurgeModule } from './purge/purge.module';
import { RunsModule } from './runs/runs.module';
import { SignInModule } from './sign-in/sign-in.module';
import { SnapshotsModule } from './snapshots/snapshots.module';
import { StoragesModule } from './storages/storages.module';

@Module({
  imports: [
    AccessModule,
    AccountsModule,
    AdminModule,
    AuditModule,
    CollectionsModule,
    ConsoleModule,
    DatasetsModule,
    DicomwebModule,
    EventsModule,
    ExportsModule,
    GearsModule,
    HierarchyModule,
    HttpModule,
    ImportsModule,
    PacsModule,
    ProfilesModule,
    PurgeModule,
    RunsModule,
    SignInModule,
    SnapshotsModule,
    StoragesModule,
  ],
})
export class GatewayModule {}
