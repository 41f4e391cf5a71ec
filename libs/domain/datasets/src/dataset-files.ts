import type { SiteSecret } from '@larmor/config';
import {
  datasetInfoOf,
  DatasetError,
  openVersion,
  type DatasetFolder,
  type DatasetInfo,
  type Version,
} from '@larmor/dataset-engine';
import type { Queries } from '@larmor/db';
import { openDatasetFolder, parseStorageUrl } from '@larmor/external-storage';
import { findContainer } from '@larmor/hierarchy';
import type { BlobStore } from '@larmor/storage';
import { findStorage, storagesGrantedTo, type StorageRow } from '@larmor/storages';
import { posix } from 'node:path';
import type { PlacedVersion } from './versions';

type Place = PlacedVersion['place'];
type Access = 'read' | 'write' | 'delete';

/** In the site's own store. Garbage collection does not look here: the dataset service clears up after itself. */
export const DATASETS_PREFIX = 'datasets/';

/** Opens the places that datasets are kept in. */
export class DatasetFiles {
  constructor(
    private readonly db: Queries,
    private readonly blobs: BlobStore,
    private readonly secret: SiteSecret,
  ) {}

  /** Only while the project still has that access to its storage. Deleting needs none, since a purge must not be barred. */
  async folderOf({ storageId, projectId, prefix }: Place, access: Access): Promise<DatasetFolder> {
    if (!storageId) return blobFolder(this.blobs, `${prefix}/`);
    const storage = await this.storageFor(projectId, storageId, access);
    if (!storage || storage.deletedAt)
      throw new DatasetError(`The project may no longer ${access} the storage that holds its dataset.`);
    return openDatasetFolder(this.secret.decrypt(storage.url), { prefix });
  }

  async open({ place, snapshotId }: PlacedVersion): Promise<Version> {
    return openVersion(await this.folderOf(place, 'read'), snapshotId);
  }

  async infoOf({ storageId, prefix }: Place): Promise<DatasetInfo> {
    if (!storageId) return { storage_id: null, type: 'local', bucket: '', prefix };
    const { location } = (await findStorage(this.db, storageId))!;
    return datasetInfoOf(parseStorageUrl(location), prefix, storageId);
  }

  private async storageFor(
    projectId: string,
    storageId: string,
    access: Access,
  ): Promise<StorageRow | undefined> {
    if (access === 'delete') return findStorage(this.db, storageId);
    const project = await findContainer(this.db, projectId);
    return project && (await storagesGrantedTo(this.db, project, access)).find(({ id }) => id === storageId);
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
