import type { DatasetFolder } from '@larmor/dataset-engine';
import { joinPath } from './object-path';
import { openStorage, type OpenOptions } from './open-storage';

/** A place in a storage, as a dataset is read from it and written to it. */
export async function openDatasetFolder(url: string, options: OpenOptions = {}): Promise<DatasetFolder> {
  const storage = await openStorage(url, options);
  const below = (folder: string): ReturnType<typeof openStorage> =>
    openStorage(url, { ...options, prefix: joinPath(options.prefix ?? '', folder) });
  const moveFolder = storage.moveFolder?.bind(storage);
  return {
    async list(folder) {
      const paths: string[] = [];
      for await (const entry of (await below(folder)).list()) {
        // A file that is passed over would be a table with rows missing.
        if ('size' in entry || entry.status === 'failed') paths.push(entry.path);
      }
      return paths;
    },
    stat: (path) => storage.stat(path),
    read: (path, range) => storage.stream(path, range),
    write: (path, content) => storage.write(path, content),
    delete: (path) => storage.delete(path),
    deleteUnfinished: async (folder) => (await below(folder)).deleteUnfinished(new Date()),
    move: moveFolder && ((from, to) => moveFolder(from.replace(/\/$/, ''), to.replace(/\/$/, ''))),
  };
}
