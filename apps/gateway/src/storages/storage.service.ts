import { SiteConfig, SiteSecret } from '@larmor/config';
import {
  badRequest,
  conflict,
  notFound,
  type NewStorage,
  type Page,
  type PageQuery,
  type Storage,
} from '@larmor/contracts';
import { abandonPlaces } from '@larmor/datasets';
import { Database, mapPage } from '@larmor/db';
import { lineagesOf, toPlace, type ContainerRow } from '@larmor/hierarchy';
import { holdingImports } from '@larmor/imports';
import { unfinishedRuns } from '@larmor/runs';
import {
  checkStorage,
  grantedStorage,
  grantsOfStorages,
  listStorages,
  lockStorageLabel,
  removeStorage,
  requireUsablePlace,
  saveStorage,
  type StorageAccess,
  type StorageRow,
} from '@larmor/storages';
import { Injectable } from '@nestjs/common';
import { AccessService, isReadable } from '../access/access.service';
import type { Caller } from '../access/caller';

@Injectable()
export class StorageService {
  constructor(
    private readonly db: Database,
    private readonly config: SiteConfig,
    private readonly secret: SiteSecret,
    private readonly access: AccessService,
  ) {}

  async add(caller: Caller, given: NewStorage): Promise<Storage> {
    for (const id of new Set([...given.read, ...given.write]))
      await this.access.groupOrProject(caller, 'read data', id);
    const checked = await checkStorage(given, this.secret);
    const row = await this.db.inTransaction(async (tx) => {
      const existing = await lockStorageLabel(tx, given.label);
      if (existing && !given.replace)
        throw conflict(`There is already a storage labelled "${given.label}". To change it, add --replace.`);
      if (existing && existing.location !== checked.location)
        await abandonPlaces(tx, { storageId: existing.id });
      return saveStorage(tx, checked, existing);
    });
    return toStorage(row, await this.visibleGrants(caller, [row]));
  }

  async list(caller: Caller, query: PageQuery): Promise<Page<Storage>> {
    const page = await listStorages(this.db, caller, query);
    const grants = await this.visibleGrants(caller, page.items);
    return mapPage(page, (row) => toStorage(row, grants));
  }

  async remove(id: string): Promise<void> {
    const holding = (await holdingImports(this.db)).filter(({ holdsRaw }) => holdsRaw);
    const run = [...(await unfinishedRuns(this.db)), ...holding].find(
      ({ storageId }) => storageId === id.toLowerCase(),
    );
    if (run)
      throw conflict(
        `The ${run.kind} ${run.id} still needs this storage. Cancel it, or resolve what it holds.`,
      );
    await this.db.inTransaction(async (tx) => {
      if (!(await removeStorage(tx, id))) throw notFound(`There is no storage with id ${id}.`);
      await abandonPlaces(tx, { storageId: id });
    });
  }

  /** The storage that a run asks for, if its project may use it so. */
  async usableBy(
    project: ContainerRow,
    access: StorageAccess,
    { storage_id: id, prefix }: { storage_id?: string; prefix?: string },
  ): Promise<StorageRow | undefined> {
    if (!id && prefix) throw badRequest('prefix: it needs a storage.');
    if (!id) return undefined;
    const storage = await grantedStorage(this.db, id, project, access);
    await requireUsablePlace({ url: this.secret.decrypt(storage.url), prefix }, this.config);
    return storage;
  }

  /** By storage. */
  private async visibleGrants(
    caller: Caller,
    storages: StorageRow[],
  ): Promise<Map<string, Storage['grants']>> {
    const grants = await grantsOfStorages(
      this.db,
      storages.map(({ id }) => id),
    );
    const lineages = await lineagesOf(
      this.db,
      grants.map(({ containerId }) => containerId),
    );
    const visible = new Map(storages.map(({ id }): [string, Storage['grants']] => [id, []]));
    for (const { storageId, containerId, mayWrite } of grants) {
      const lineage = lineages.get(containerId) ?? [];
      if (isReadable(caller, lineage.at(-1)))
        visible.get(storageId)?.push({
          container_id: containerId,
          path: toPlace(lineage).path,
          access: mayWrite ? 'write' : 'read',
        });
    }
    return visible;
  }
}

function toStorage(
  { id, label, kind, location, createdAt }: StorageRow,
  grants: Map<string, Storage['grants']>,
): Storage {
  return {
    id,
    label,
    type: kind as Storage['type'],
    location,
    grants: grants.get(id) ?? [],
    created: createdAt.toISOString(),
  };
}
