// Where on the site's side a dataset goes. Copies under a root path or a bucket's URL are the client's to write.
import { readEnvironment, type SiteConfig, type SiteSecret } from '@larmor/config';
import { badRequest, conflict, datasetInfoSchema, forbidden, idSchema } from '@larmor/contracts';
import {
  datasetInfoOf,
  DatasetLayout,
  datasetTail,
  prefixInStorage,
  prefixWithin,
} from '@larmor/dataset-engine';
import { lockName, newId, type Database, type Queries } from '@larmor/db';
import {
  openDatasetFolder,
  openStorage,
  overlaps,
  parseStorageUrl,
  type Place,
} from '@larmor/external-storage';
import {
  findContainers,
  HierarchyChange,
  liveContainer,
  updateContainer,
  type ContainerRow,
} from '@larmor/hierarchy';
import {
  findStorage,
  findStorages,
  grantedStorage,
  requireUsablePlace,
  storagesGrantedTo,
  type StorageRow,
} from '@larmor/storages';
import { z } from 'zod';
import { DATASETS_PREFIX } from './dataset-files';
import type { DatasetPlaceRow } from './tables';
import { STORED } from './versions';

const settingsSchema = z.object({
  LARMOR_INSTANCE: z
    .string()
    .regex(/^\w[\w.-]{0,99}$/, 'must be one word, such as a host name')
    .default('larmor'),
});
const recordedSchema = datasetInfoSchema.extend({
  storage_id: idSchema.nullish(),
  bucket: z.string().default(''),
});

interface InStorage {
  storage: StorageRow;
  prefix: string;
}

export class DatasetPlaces {
  private readonly instance = readEnvironment({ settings: settingsSchema }, process.env).settings
    .LARMOR_INSTANCE;

  constructor(
    private readonly db: Database,
    private readonly secret: SiteSecret,
    private readonly config: SiteConfig,
  ) {}

  async tailOf({ id, groupId }: ContainerRow): Promise<string> {
    return datasetTail(this.instance, (await liveContainer(this.db, groupId)).label, id);
  }

  /** The place in `info.dataset`, or else one in the storage that is asked for, or else the site's own store. */
  async choose(
    project: ContainerRow,
    storageId?: string,
  ): Promise<{ place: DatasetPlaceRow; notes: string[] }> {
    const recorded = await this.recordedPlace(project);
    const chosen = recorded ?? (storageId ? await this.placeIn(project, storageId) : undefined);
    if (chosen) await this.requireFree(project, chosen);
    const place = await this.db.inTransaction(async (tx) => {
      if (chosen && !recorded) await recordInProject(tx, project.id, chosen);
      return claimPlace(tx, project.id, chosen);
    });
    const isOverruled = recorded && storageId && recorded.storage.id !== storageId;
    return {
      place,
      notes: isOverruled
        ? ['project.info.dataset names a place, so the storage that you gave is not used.']
        : [],
    };
  }

  private async placeIn(project: ContainerRow, id: string): Promise<InStorage> {
    const found = await findStorage(this.db, id);
    const prefix = prefixInStorage(
      found ? parseStorageUrl(found.location) : { kind: 'fs', prefix: '' },
      await this.tailOf(project),
    );
    return {
      storage: await this.requireWritable(project, id, prefix),
      prefix,
    };
  }

  private async recordedPlace(project: ContainerRow): Promise<InStorage | undefined> {
    const { dataset } = project.info as { dataset?: Record<string, unknown> };
    // Another use of the key, such as a name, is no place.
    if (!['type', 'fs_type', 'bucket', 'prefix', 'storage_id'].some((key) => dataset?.[key] !== undefined))
      return undefined;
    const { data, error } = recordedSchema.safeParse({
      ...dataset,
      type: dataset?.type ?? dataset?.fs_type,
      storage_id: dataset?.storage_id || null,
    });
    if (!data)
      throw badRequest(
        error.issues
          .map(({ path, message }) => `project.info.dataset.${path.join('.')}: ${message}.`)
          .join(' '),
      );

    for (const storage of await storagesGrantedTo(this.db, project, 'write')) {
      if (data.storage_id && data.storage_id.toLowerCase() !== storage.id) continue;
      const prefix = prefixWithin(parseStorageUrl(storage.location), data);
      if (prefix === undefined) continue;
      await this.requireWritable(project, storage.id, prefix);
      return { storage, prefix };
    }
    throw forbidden(
      'project.info.dataset names a place that is not inside a storage that this project may write. Correct it, or remove that key.',
    );
  }

  private async requireWritable(
    project: ContainerRow,
    storageId: string,
    prefix: string,
  ): Promise<StorageRow> {
    const storage = await grantedStorage(this.db, storageId, project, 'write');
    await requireUsablePlace({ url: this.secret.decrypt(storage.url), prefix }, this.config);
    return storage;
  }

  /** A render replaces what is in `latest/`, so nothing there, or around it, may be someone else's. */
  private async requireFree(project: ContainerRow, { storage, prefix }: InStorage): Promise<void> {
    const own = await this.db
      .selectFrom('dataset_place as place')
      .innerJoin('dataset_version as version', 'placeId', 'place.id')
      .select('version.id')
      .where((eb) => eb.and({ 'place.projectId': project.id, storageId: storage.id, prefix }))
      .where('deletedAt', 'is', null)
      .where('state', 'in', STORED)
      .limit(1)
      .executeTakeFirst();
    if (own) return;
    const levels = prefix.split('/').filter(Boolean);
    const ids = levels.filter((level) => level !== project.id && idSchema.safeParse(level).success);
    if ((await findContainers(this.db, ids)).some(({ level }) => level === 'project')) throw taken();

    const url = this.secret.decrypt(storage.url);
    const root = await openStorage(url);
    for (const [depth, level] of levels.entries()) {
      const marker = [...levels.slice(0, depth), 'versions/latest_version.json'].join('/');
      if ((level === 'latest' || level === 'versions') && (await root.stat(marker))) throw taken();
    }
    const layout = await DatasetLayout.scan(await openDatasetFolder(url, { prefix }));
    const owners = (await layout.all()).map(({ description }) => description.id);
    if (owners.some((id) => id && id !== project.id)) throw taken();
    if (layout.paths.length > 0 && (owners.length === 0 || owners.includes('')))
      throw conflict(
        "That place has files in latest/ or versions/ that are not this project's dataset. Choose an empty one.",
      );
  }
}

function taken(): Error {
  return conflict(
    "That place is another project's dataset, or is inside one. Choose another in project.info.dataset.",
  );
}

async function recordInProject(
  tx: Queries,
  projectId: string,
  { storage, prefix }: InStorage,
): Promise<void> {
  const change = await HierarchyChange.begin(tx, projectId);
  const { dataset } = change.scope.info as { dataset?: unknown };
  if (dataset !== undefined && (typeof dataset !== 'object' || Array.isArray(dataset)))
    throw conflict(
      "project.info.dataset holds something else, so the dataset's place cannot be recorded there. Rename that key.",
    );
  await updateContainer(change, change.scope, {
    info: { dataset: datasetInfoOf(parseStorageUrl(storage.location), prefix, storage.id) },
  });
}

async function claimPlace(tx: Queries, projectId: string, chosen?: InStorage): Promise<DatasetPlaceRow> {
  await lockName(tx, 'dataset places');
  const own = await tx
    .selectFrom('dataset_place')
    .selectAll()
    .where('projectId', '=', projectId)
    .where('deletedAt', 'is', null)
    .execute();
  const existing = own.find(({ storageId, prefix }) =>
    chosen ? storageId === chosen.storage.id && prefix === chosen.prefix : !storageId,
  );
  if (existing) return existing;
  if (chosen) await requireNoOverlap(tx, projectId, chosen);
  const id = newId();
  const whereabouts = chosen
    ? { storageId: chosen.storage.id, prefix: chosen.prefix, location: locationOf(chosen) }
    : { prefix: DATASETS_PREFIX + id, location: "the site's own store" };
  return tx
    .insertInto('dataset_place')
    .values({ id, projectId, ...whereabouts })
    .returningAll()
    .executeTakeFirstOrThrow();
}

async function requireNoOverlap(
  tx: Queries,
  projectId: string,
  { storage, prefix }: InStorage,
): Promise<void> {
  const withFiles = tx.selectFrom('dataset_version').select('placeId').where('state', 'in', STORED);
  const others = await tx
    .selectFrom('dataset_place')
    .select(['storageId', 'prefix'])
    .where('projectId', '<>', projectId)
    .where('storageId', 'is not', null)
    .where((eb) => eb('deletedAt', 'is', null).or('id', 'in', withFiles))
    .$narrowType<{ storageId: string }>()
    .execute();
  const storages = await findStorages(
    tx,
    others.map(({ storageId }) => storageId),
  );
  const urls = new Map(storages.map(({ id, location }) => [id, location]));
  const foldersOf = (url: string, below: string): Place[] =>
    ['latest', 'versions'].map((top) => ({ url, prefix: `${below}/${top}` }));
  const ours = foldersOf(storage.location, prefix);
  for (const other of others)
    if (
      foldersOf(urls.get(other.storageId) ?? '', other.prefix).some((theirs) =>
        ours.some((own) => overlaps(own, theirs)),
      )
    )
      throw taken();
}

function locationOf({ storage, prefix }: InStorage): string {
  return [storage.location.replace(/\?.*/, ''), prefix].filter(Boolean).join('/');
}
