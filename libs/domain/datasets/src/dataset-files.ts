import type { SiteSecret } from '@larmor/config';
import {
  datasetInfoOf,
  DatasetError,
  openVersion,
  type DatasetFolder,
  type DatasetInfo,
  type Version,
} from '@larmor/dataset-engine';
import type { Prisma, Queries } from '@larmor/db';
import { openDatasetFolder, parseStorageUrl } from '@larmor/external-storage';
import type { BlobStore } from '@larmor/storage';
import { posix } from 'node:path';

export type PlaceRow = Prisma.DatasetPlaceModel;
export type VersionRow = Prisma.DatasetVersionModel & { place: PlaceRow };

/** In the site's own store. Garbage collection does not look here: the dataset service clears up after itself. */
export const DATASETS_PREFIX = 'datasets/';
export const RESULTS_PREFIX = `${DATASETS_PREFIX}results/`;

/** Opens the places that datasets are kept in. */
export class DatasetFiles {
  constructor(
    private readonly db: Queries,
    private readonly blobs: BlobStore,
    private readonly secret: SiteSecret,
  ) {}

  /** Only while the project still has that access to its storage. Deleting needs none, since a purge must not be barred. */
  async folderOf(
    { storageId, projectId, prefix }: PlaceRow,
    access: 'read' | 'write' | 'delete',
  ): Promise<DatasetFolder> {
    if (!storageId) return blobFolder(this.blobs, `${prefix}/`);
    const { groupId } = await this.db.container.findUniqueOrThrow({
      where: { id: projectId },
      select: { groupId: true },
    });
    const grant = { containerId: { in: [projectId, groupId] }, mayWrite: access === 'write' || undefined };
    const storage = await this.db.storage.findFirst({
      where: { id: storageId, deletedAt: null, grants: access === 'delete' ? undefined : { some: grant } },
    });
    if (!storage)
      throw new DatasetError(`The project may no longer ${access} the storage that holds its dataset.`);
    return openDatasetFolder(this.secret.decrypt(storage.url), { prefix });
  }

  async open({ place, snapshotId }: VersionRow): Promise<Version> {
    return openVersion(await this.folderOf(place, 'read'), snapshotId);
  }

  async infoOf({ storageId, prefix }: PlaceRow): Promise<DatasetInfo> {
    if (!storageId) return { storage_id: null, type: 'local', bucket: '', prefix };
    const { location } = await this.db.storage.findUniqueOrThrow({ where: { id: storageId } });
    return datasetInfoOf(parseStorageUrl(location), prefix, storageId);
  }

  /** For work that was asked for earlier. */
  async stillReady(id: string): Promise<VersionRow> {
    const row = await this.db.datasetVersion.findFirst({
      where: { id, state: 'ready' },
      include: { place: true },
    });
    if (!row) throw new DatasetError('That version of the dataset has been deleted.');
    return row;
  }
}

function blobFolder(blobs: BlobStore, root: string): DatasetFolder {
  return {
    async list(folder) {
      const paths: string[] = [];
      for await (const { key } of blobs.list(root + folder)) paths.push(key.slice((root + folder).length));
      return paths;
    },
    async stat(path) {
      for await (const blob of blobs.list(`${posix.dirname(root + path)}/`))
        if (blob.key === root + path) return blob;
      return undefined;
    },
    read: (path, range) => blobs.stream(root + path, range),
    write: (path, content) => blobs.put(root + path, content),
    delete: (path) => blobs.delete(root + path),
    // The caller holds the dataset's lock, so no write is under way, whatever the store's clock says.
    deleteUnfinished: (folder) => blobs.deleteUnfinished(root + folder, new Date(Date.now() + 3_600_000)),
  };
}
