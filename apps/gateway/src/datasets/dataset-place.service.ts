// Where on the site's side a dataset goes. Copies under a root path or a bucket's URL are the client's to write.
import { readEnvironment, SiteSecret } from '@larmor/config';
import { badRequest, conflict, datasetInfoSchema, forbidden, idSchema } from '@larmor/contracts';
import {
  datasetInfoOf,
  DatasetLayout,
  datasetTail,
  prefixInStorage,
  prefixWithin,
} from '@larmor/dataset-engine';
import { DATASETS_PREFIX, STORED, type PlaceRow } from '@larmor/datasets';
import { Database, lockName, type Queries } from '@larmor/db';
import {
  openDatasetFolder,
  openStorage,
  overlaps,
  parseStorageUrl,
  type Place,
} from '@larmor/external-storage';
import { HierarchyChange, LIVE, liveContainer, updateContainer, type ContainerRow } from '@larmor/hierarchy';
import type { StorageRow } from '@larmor/storages';
import { Injectable } from '@nestjs/common';
import { v7 as uuidv7 } from 'uuid';
import { z } from 'zod';
import { StorageService } from '../storages/storage.service';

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

@Injectable()
export class DatasetPlaceService {
  private readonly instance = readEnvironment({ settings: settingsSchema }, process.env).settings
    .LARMOR_INSTANCE;

  constructor(
    private readonly db: Database,
    private readonly secret: SiteSecret,
    private readonly storages: StorageService,
  ) {}

  async tailOf({ id, groupId }: ContainerRow): Promise<string> {
    return datasetTail(this.instance, (await liveContainer(this.db, groupId)).label, id);
  }

  /** The place in `info.dataset`, or else one in the storage that is asked for, or else the site's own store. */
  async choose(project: ContainerRow, storageId?: string): Promise<{ place: PlaceRow; notes: string[] }> {
    const recorded = await this.recordedPlace(project);
    const chosen = recorded ?? (storageId ? await this.placeIn(project, storageId) : undefined);
    if (chosen) await this.requireFree(project, chosen);
    const place = await this.db.inTransaction(async (tx) => {
      if (chosen && !recorded) await record(tx, project.id, chosen);
      return claim(tx, project.id, chosen);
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
    const found = await this.db.storage.findFirst({ where: { id, ...LIVE } });
    const prefix = prefixInStorage(
      found ? parseStorageUrl(found.location) : { kind: 'fs', prefix: '' },
      await this.tailOf(project),
    );
    return {
      storage: (await this.storages.usableBy(project, 'write', { storage_id: id, prefix })) as StorageRow,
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

    const grant = { containerId: { in: [project.id, project.groupId] }, mayWrite: true };
    const where = { id: data.storage_id ?? undefined, ...LIVE, grants: { some: grant } };
    for (const storage of await this.db.storage.findMany({ where, orderBy: { id: 'asc' } })) {
      const prefix = prefixWithin(parseStorageUrl(storage.location), data);
      if (prefix === undefined) continue;
      await this.storages.usableBy(project, 'write', { storage_id: storage.id, prefix });
      return { storage, prefix };
    }
    throw forbidden(
      'project.info.dataset names a place that is not inside a storage that this project may write. Correct it, or remove that key.',
    );
  }

  /** A render replaces what is in `latest/`, so nothing there, or around it, may be someone else's. */
  private async requireFree(project: ContainerRow, { storage, prefix }: InStorage): Promise<void> {
    const known = { projectId: project.id, storageId: storage.id, prefix, ...LIVE };
    if ((await this.db.datasetVersion.count({ where: { place: known, ...STORED } })) > 0) return;
    const levels = prefix.split('/').filter(Boolean);
    const ids = levels.filter((level) => level !== project.id && idSchema.safeParse(level).success);
    if ((await this.db.container.count({ where: { id: { in: ids }, level: 'project' } })) > 0) throw taken();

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

async function record(tx: Queries, projectId: string, { storage, prefix }: InStorage): Promise<void> {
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

async function claim(tx: Queries, projectId: string, chosen?: InStorage): Promise<PlaceRow> {
  await lockName(tx, 'dataset places');
  const where = { projectId, storageId: chosen?.storage.id ?? null, prefix: chosen?.prefix, ...LIVE };
  const existing = await tx.datasetPlace.findFirst({ where });
  if (existing) return existing;
  const id = uuidv7();
  if (!chosen)
    return tx.datasetPlace.create({
      data: { id, projectId, prefix: DATASETS_PREFIX + id, location: "the site's own store" },
    });

  const { storage, prefix } = chosen;
  const urls = new Map((await tx.storage.findMany()).map((each) => [each.id, each.location]));
  const others = await tx.datasetPlace.findMany({
    where: {
      projectId: { not: projectId },
      storageId: { not: null },
      OR: [LIVE, { versions: { some: STORED } }],
    },
  });
  const foldersOf = (url: string, below: string): Place[] =>
    ['latest', 'versions'].map((top) => ({ url, prefix: `${below}/${top}` }));
  const ours = foldersOf(storage.location, prefix);
  for (const other of others)
    if (
      foldersOf(urls.get(other.storageId ?? '') ?? '', other.prefix).some((theirs) =>
        ours.some((own) => overlaps(own, theirs)),
      )
    )
      throw taken();
  const location = [storage.location.replace(/\?.*/, ''), prefix].filter(Boolean).join('/');
  return tx.datasetPlace.create({ data: { id, projectId, storageId: storage.id, prefix, location } });
}
