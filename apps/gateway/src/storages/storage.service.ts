import { SiteConfig, SiteSecret } from '@larmor/config';
import {
  badRequest,
  conflict,
  forbidden,
  notFound,
  type NewStorage,
  type Page,
  type PageQuery,
  type Storage,
} from '@larmor/contracts';
import { abandonPlaces } from '@larmor/datasets';
import { Database, lockName } from '@larmor/db';
import {
  openStorage,
  overlaps,
  parseStorageUrl,
  StorageError,
  StorageUrlError,
} from '@larmor/external-storage';
import { LIVE, sitePathOf, type ContainerRow } from '@larmor/hierarchy';
import type { StorageRow } from '@larmor/storages';
import { Injectable } from '@nestjs/common';
import { AccessService } from '../access/access.service';
import type { Caller } from '../access/caller';
import { requireSiteAdmin, visibleTo } from '../access/permissions';
import { BY_LABEL, within } from '../http/paging';
import { ownPlaceOf } from './own-place';

type Access = 'read' | 'write';

@Injectable()
export class StorageService {
  constructor(
    private readonly db: Database,
    private readonly config: SiteConfig,
    private readonly secret: SiteSecret,
    private readonly access: AccessService,
  ) {}

  async add(caller: Caller, { label, url, read, write, replace }: NewStorage): Promise<Storage> {
    requireSiteAdmin(caller, 'register storages');
    const grants = [...new Set([...read, ...write])].map((containerId) => ({
      containerId,
      mayWrite: write.includes(containerId),
    }));
    for (const { containerId } of grants) await this.access.groupOrProject(caller, 'read data', containerId);
    const { kind, location } = await asRefusal(async () => {
      await (await openStorage(url)).check(write.length > 0 ? 'write' : 'read');
      return parseStorageUrl(url);
    });

    const row = await this.db.inTransaction(async (tx) => {
      await lockName(tx, `storage ${label}`);
      const existing = await tx.storage.findFirst({ where: { label, ...LIVE } });
      if (existing && !replace)
        throw conflict(`There is already a storage labelled "${label}". To change it, add --replace.`);
      if (existing && existing.location !== location) await abandonPlaces(tx, { storageId: existing.id });
      const data = { label, kind, location, url: this.secret.encrypt(url) };
      const saved = await (existing
        ? tx.storage.update({ where: { id: existing.id }, data })
        : tx.storage.create({ data }));
      await tx.storageGrant.deleteMany({ where: { storageId: saved.id } });
      await tx.storageGrant.createMany({ data: grants.map((grant) => ({ ...grant, storageId: saved.id })) });
      return saved;
    });
    return this.describe(caller, row);
  }

  async list(caller: Caller, query: PageQuery): Promise<Page<Storage>> {
    const where = caller.siteAdmin ? LIVE : { ...LIVE, grants: { some: { container: visibleTo(caller) } } };
    const page = BY_LABEL.page(
      await this.db.storage.findMany(within(BY_LABEL.slice(query), where)),
      query,
      (row) => row,
    );
    return { ...page, items: await Promise.all(page.items.map((row) => this.describe(caller, row))) };
  }

  async remove(caller: Caller, id: string): Promise<void> {
    requireSiteAdmin(caller, 'remove storages');
    const needsIt = [
      { finishedAt: null },
      { dryRun: false, importItems: { some: { status: 'held' as const, stagedFileId: null } } },
    ];
    const run = await this.db.run.findFirst({ where: { storageId: id, OR: needsIt } });
    if (run)
      throw conflict(
        `The ${run.kind} ${run.id} still needs this storage. Cancel it, or resolve what it holds.`,
      );
    await this.db.inTransaction(async (tx) => {
      const { count } = await tx.storage.updateMany({
        where: { id, ...LIVE },
        data: { url: '', deletedAt: new Date() },
      });
      if (count === 0) throw notFound(`There is no storage with id ${id}.`);
      await abandonPlaces(tx, { storageId: id });
    });
  }

  /** The storage that a run asks for, if its project may use it so. Grants bind site admins too. */
  async usableBy(
    project: ContainerRow,
    access: Access,
    { storage_id: id, prefix }: { storage_id?: string; prefix?: string },
  ): Promise<StorageRow | undefined> {
    if (!id && prefix) throw badRequest('prefix: it needs a storage.');
    if (!id) return undefined;
    const grant = {
      containerId: { in: [project.id, project.groupId] },
      mayWrite: access === 'write' || undefined,
    };
    const storage = await this.db.storage.findFirst({ where: { id, ...LIVE, grants: { some: grant } } });
    if (!storage)
      throw forbidden(
        `This project may not ${access} that storage. A site admin can allow it with: larmor storage add --replace --${access}`,
      );
    await asRefusal(async () => {
      const url = this.secret.decrypt(storage.url);
      await openStorage(url, { prefix });
      if (overlaps({ url, prefix }, ownPlaceOf(this.config)))
        throw badRequest("That place holds, or is inside, the site's own data. Choose another --prefix.");
    });
    return storage;
  }

  private async describe(
    caller: Caller,
    { id, label, kind, location, createdAt }: StorageRow,
  ): Promise<Storage> {
    const rows = await this.db.storageGrant.findMany({
      where: { storageId: id, container: visibleTo(caller) },
      include: { container: true },
    });
    const grants = await Promise.all(
      rows.map(async ({ container, mayWrite }) => ({
        container_id: container.id,
        path: await sitePathOf(this.db, container),
        access: mayWrite ? ('write' as const) : ('read' as const),
      })),
    );
    return { id, label, type: kind as Storage['type'], location, grants, created: createdAt.toISOString() };
  }
}

async function asRefusal<T>(work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    throw error instanceof StorageError || error instanceof StorageUrlError
      ? badRequest(error.message)
      : error;
  }
}
