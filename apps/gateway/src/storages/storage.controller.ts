import type { Page, Storage } from '@larmor/contracts';
import { Controller } from '@nestjs/common';
import { Endpoint, Input, type Call } from '../http/endpoint';
import { StorageService } from './storage.service';

@Controller()
export class StorageController {
  constructor(private readonly storages: StorageService) {}

  @Endpoint('addStorage')
  addStorage(@Input() { caller, body }: Call<'addStorage'>): Promise<Storage> {
    return this.storages.add(caller, body);
  }

  @Endpoint('listStorages')
  listStorages(@Input() { caller, query }: Call<'listStorages'>): Promise<Page<Storage>> {
    return this.storages.list(caller, query);
  }

  @Endpoint('removeStorage')
  removeStorage(@Input() { params }: Call<'removeStorage'>): Promise<void> {
    return this.storages.remove(params.id);
  }
}
