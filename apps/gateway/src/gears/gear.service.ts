// The site's gears. Only a site admin adds them, and every user can see them.
import type { Gear, GearQuery, GearSettings, Page } from '@larmor/contracts';
import { Database, mapPage } from '@larmor/db';
import { addBuiltInGears, addFolderGear, addImageGear, listGears, resolveGear, toGear } from '@larmor/jobs';
import { BlobStore } from '@larmor/storage';
import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import type { Caller } from '../access/caller';
import { requireSiteAdmin } from '../access/permissions';

@Injectable()
export class GearService implements OnApplicationBootstrap {
  constructor(
    private readonly db: Database,
    private readonly blobs: BlobStore,
  ) {}

  onApplicationBootstrap(): Promise<void> {
    return addBuiltInGears(this.db);
  }

  async addImage(caller: Caller, manifest: string, settings: GearSettings): Promise<Gear> {
    requireSiteAdmin(caller, 'add gears');
    return toGear(await addImageGear(this.db, manifest, settings));
  }

  async addFolder(caller: Caller, tar: AsyncIterable<Buffer>, settings: GearSettings): Promise<Gear> {
    requireSiteAdmin(caller, 'add gears');
    return toGear(await addFolderGear(this.db, this.blobs, tar, settings));
  }

  async list(query: GearQuery): Promise<Page<Gear>> {
    return mapPage(await listGears(this.db, query), toGear);
  }

  async get(reference: string): Promise<Gear> {
    return toGear(await resolveGear(this.db, reference));
  }
}
