import { findUsers, type UserRow } from '@larmor/accounts';
import {
  forbidden,
  notFound,
  type Collection,
  type CollectionChange,
  type Page,
  type PageQuery,
  type Place,
} from '@larmor/contracts';
import { Database, mapPage } from '@larmor/db';
import {
  collectionMemberIds,
  createCollection,
  deleteCollection,
  findCollection,
  listCollectionMembers,
  listCollections,
  updateCollection,
  type CollectionReader,
  type CountedCollection,
} from '@larmor/hierarchy';
import { Injectable } from '@nestjs/common';
import { AccessService } from '../access/access.service';
import type { Caller } from '../access/caller';
import { requirePerson } from '../access/permissions';

@Injectable()
export class CollectionService {
  constructor(
    private readonly db: Database,
    private readonly access: AccessService,
  ) {}

  async create(
    caller: Caller,
    { label, description, add }: { label: string; description?: string; add: string[] },
  ): Promise<Collection> {
    requirePerson(caller, 'create collections');
    const members = await this.access.containers(caller, 'read data', add);
    return this.get(
      caller,
      await createCollection(this.db, { label, description, ownerId: caller.id }, members),
    );
  }

  async list(caller: Caller, query: PageQuery): Promise<Page<Collection>> {
    const page = await listCollections(this.db, await this.readerOf(caller), query);
    const owners = await findUsers(
      this.db,
      page.items.map(({ ownerId }) => ownerId),
    );
    return mapPage(page, (row) => toCollection(row, owners));
  }

  async listMembers(caller: Caller, id: string, query: PageQuery): Promise<Page<Place>> {
    const { reader } = await this.visible(caller, id);
    return listCollectionMembers(this.db, reader, id, query);
  }

  async memberIds(caller: Caller, id: string): Promise<string[]> {
    const { reader } = await this.visible(caller, id);
    return collectionMemberIds(this.db, reader, id);
  }

  async update(caller: Caller, id: string, change: CollectionChange): Promise<Collection> {
    await this.requireOwn(caller, id);
    const add = await this.access.containers(caller, 'read data', change.add);
    await updateCollection(this.db, id, { ...change, add });
    return this.get(caller, id);
  }

  async delete(caller: Caller, id: string): Promise<void> {
    await this.requireOwn(caller, id);
    await deleteCollection(this.db, id);
  }

  private async get(caller: Caller, id: string): Promise<Collection> {
    const { collection } = await this.visible(caller, id);
    return toCollection(collection, await findUsers(this.db, [collection.ownerId]));
  }

  private async visible(
    caller: Caller,
    id: string,
  ): Promise<{ reader: CollectionReader; collection: CountedCollection }> {
    const reader = await this.readerOf(caller);
    const collection = await findCollection(this.db, reader, id);
    if (!collection) throw notFound(`There is no collection with id ${id}.`);
    return { reader, collection };
  }

  private async requireOwn(caller: Caller, id: string): Promise<void> {
    const { collection } = await this.visible(caller, id);
    requirePerson(caller, 'change collections');
    if (collection.ownerId !== caller.id && !caller.siteAdmin)
      throw forbidden("Only a collection's owner, or a site admin, can change it.");
  }

  private async readerOf(caller: Caller): Promise<CollectionReader> {
    const projectIds = await this.access.projectIds(caller);
    return { siteAdmin: caller.siteAdmin, ownerId: caller.job ? null : caller.id, projectIds };
  }
}

function toCollection(row: CountedCollection, owners: UserRow[]): Collection {
  const { id, label, description, ownerId, members, createdAt } = row;
  const owner = owners.find((user) => user.id === ownerId)?.name ?? '';
  return { id, label, description, owner, members, created: createdAt.toISOString() };
}
