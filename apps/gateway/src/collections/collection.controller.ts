import type { Collection, Page, Place } from '@larmor/contracts';
import { Controller } from '@nestjs/common';
import { Endpoint, Input, type Call } from '../http/endpoint';
import { CollectionService } from './collection.service';

@Controller()
export class CollectionController {
  constructor(private readonly collections: CollectionService) {}

  @Endpoint('createCollection')
  createCollection(@Input() { caller, body }: Call<'createCollection'>): Promise<Collection> {
    return this.collections.create(caller, body);
  }

  @Endpoint('listCollections')
  listCollections(@Input() { caller, query }: Call<'listCollections'>): Promise<Page<Collection>> {
    return this.collections.list(caller, query);
  }

  @Endpoint('listCollectionMembers')
  listCollectionMembers(
    @Input() { caller, params, query }: Call<'listCollectionMembers'>,
  ): Promise<Page<Place>> {
    return this.collections.listMembers(caller, params.id, query);
  }

  @Endpoint('updateCollection')
  updateCollection(@Input() { caller, params, body }: Call<'updateCollection'>): Promise<Collection> {
    return this.collections.update(caller, params.id, body);
  }

  @Endpoint('deleteCollection')
  deleteCollection(@Input() { caller, params }: Call<'deleteCollection'>): Promise<void> {
    return this.collections.delete(caller, params.id);
  }
}
