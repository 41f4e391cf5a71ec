// Registering storages, and who may use each.
import type { SiteConfig, SiteSecret } from '@larmor/config';
import { badRequest, forbidden, type NewStorage, type Page, type PageQuery } from '@larmor/contracts';
import { anyOf, BY_LABEL, insertRows, lockName, newId, pageOf, type Queries } from '@larmor/db';
import {
  folderUrl,
  openStorage,
  overlaps,
  parseStorageUrl,
  StorageError,
  StorageUrlError,
  type Place,
} from '@larmor/external-storage';
import { selectVisibleContainers, type ContainerRow, type Reader } from '@larmor/hierarchy';
import { dirname } from 'node:path';
import type { StorageGrantRow, StorageRow } from './tables';

export type StorageAccess = 'read' | 'write';

export interface CheckedStorage extends Pick<StorageRow, 'label' | 'kind' | 'location' | 'url'> {
  grants: Omit<StorageGrantRow, 'storageId'>[];
}

/** Tries the access that is to be granted, and gives the storage as it is stored. */
export function checkStorage(
  { label, url, read, write }: NewStorage,
  secret: SiteSecret,
): Promise<CheckedStorage> {
  return asRefusal(async () => {
    await (await openStorage(url)).check(write.length > 0 ? 'write' : 'read');
    const { kind, location } = parseStorageUrl(url);
    const grants = [...new Set([...read, ...write])].map((containerId) => ({
      containerId,
      mayWrite: write.includes(containerId),
    }));
    return { label, kind, location, url: secret.encrypt(url), grants };
  });
}

/** Gives the storage that has the label now, if any. */
export async function lockStorageLabel(tx: Queries, label: string): Promise<StorageRow | undefined> {
  await lockName(tx, `storage ${label}`);
  return tx
    .selectFrom('storage')
    .selectAll()
    .where('label', '=', label)
    .where('deletedAt', 'is', null)
    .executeTakeFirst();
}

/** Needs its label locked. One that replaces another keeps that one's id, and none of its grants. */
export async function saveStorage(
  tx: Queries,
  { grants, ...values }: CheckedStorage,
  replaced?: StorageRow,
): Promise<StorageRow> {
  const storage = await tx
    .insertInto('storage')
    .values({ ...values, id: replaced?.id ?? newId() })
    .onConflict((same) => same.column('id').doUpdateSet(values))
    .returningAll()
    .executeTakeFirstOrThrow();
  await tx.deleteFrom('storage_grant').where('storageId', '=', storage.id).execute();
  await insertRows(
    tx,
    'storage_grant',
    grants.map((grant) => ({ ...grant, storageId: storage.id })),
  );
  return storage;
}

/** Forgets its credentials. False if there is no such storage. */
export async function removeStorage(tx: Queries, id: string): Promise<boolean> {
  const { numUpdatedRows } = await tx
    .updateTable('storage')
    .set({ url: '', deletedAt: new Date() })
    .where('id', '=', id)
    .where('deletedAt', 'is', null)
    .executeTakeFirstOrThrow();
  return numUpdatedRows > 0;
}

/** Those that are granted to a group or project that the reader sees. A site admin gets all. */
export function listStorages(db: Queries, reader: Reader, query: PageQuery): Promise<Page<StorageRow>> {
  const storages = db.selectFrom('storage').selectAll().where('deletedAt', 'is', null);
  const visible = selectVisibleContainers(db, reader).as('visible');
  const granted = db
    .selectFrom('storage_grant')
    .innerJoin(visible, 'visible.id', 'containerId')
    .select('storageId');
  return pageOf(reader.siteAdmin ? storages : storages.where('id', 'in', granted), BY_LABEL, query);
}

export function grantsOfStorages(db: Queries, ids: string[]): Promise<StorageGrantRow[]> {
  return db.selectFrom('storage_grant').selectAll().where('storageId', '=', anyOf(ids)).execute();
}

/** Those to which the project or its group has the access, oldest first. */
export function storagesGrantedTo(
  db: Queries,
  project: ContainerRow,
  access: StorageAccess,
): Promise<StorageRow[]> {
  const grants = db
    .selectFrom('storage_grant')
    .select('storageId')
    .where('containerId', 'in', [project.id, project.groupId]);
  return db
    .selectFrom('storage')
    .selectAll()
    .where('deletedAt', 'is', null)
    .where('id', 'in', access === 'write' ? grants.where('mayWrite', '=', true) : grants)
    .orderBy('id')
    .execute();
}

/** Refuses unless the project or its group has the access. Grants bind site admins too. */
export async function grantedStorage(
  db: Queries,
  id: string,
  project: ContainerRow,
  access: StorageAccess,
): Promise<StorageRow> {
  const storage = (await storagesGrantedTo(db, project, access)).find((each) => each.id === id.toLowerCase());
  if (storage) return storage;
  throw forbidden(
    `This project may not ${access} that storage. A site admin can allow it with: larmor storage add --replace --${access}`,
  );
}

export function requireUsablePlace(place: Place, config: SiteConfig): Promise<void> {
  return asRefusal(async () => {
    await openStorage(place.url, { prefix: place.prefix });
    if (overlaps(place, ownPlaceOf(config)))
      throw badRequest("That place holds, or is inside, the site's own data. Choose another --prefix.");
  });
}

/** Where the site keeps its own data: the whole data folder, with its database and secrets, or the bucket. */
function ownPlaceOf({ storage }: SiteConfig): Place {
  if (storage.kind === 'folder') return { url: folderUrl(dirname(storage.root)) };
  return { url: `s3://${storage.bucket}?endpoint=${encodeURIComponent(storage.endpoint)}` };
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
