import { safeName } from '@larmor/text';
import type { DatasetInfo } from './description';

/** A storage's URL, as far as placing a dataset needs it. */
export interface StorageRoot {
  kind: 'fs' | 's3' | 'gs' | 'az';
  bucket?: string;
  /** For `fs`, the folder's absolute path. */
  prefix: string;
}

const TYPE_OF_KIND = { fs: 'fs', s3: 's3', gs: 'gcs', az: 'azure' } as const;

/** What tells one project's dataset from all others in a shared place. */
export function datasetTail(instance: string, group: string, projectId: string): string {
  return [instance, group, projectId].map(safeName).join('/');
}

/** Where in a storage a dataset goes, relative to the storage's own prefix. */
export function prefixInStorage({ prefix }: StorageRoot, tail: string): string {
  return /datasets?$/.test(prefix) ? tail : `datasets/${tail}`;
}

/** The place as `project.info.dataset` and a description give it. A folder counts as a bucket. */
export function datasetInfoOf(root: StorageRoot, below: string, storageId: string | null): DatasetInfo {
  const place =
    root.kind === 'fs'
      ? { bucket: root.prefix, prefix: below }
      : { bucket: root.bucket ?? '', prefix: [root.prefix, below].filter(Boolean).join('/') };
  return { storage_id: storageId, type: TYPE_OF_KIND[root.kind], ...place };
}

/** The reverse of `datasetInfoOf`. Undefined if the place is not inside the storage. */
export function prefixWithin(
  root: StorageRoot,
  { type, bucket, prefix }: Omit<DatasetInfo, 'storage_id'>,
): string | undefined {
  if (TYPE_OF_KIND[root.kind] !== (type === 'local' ? 'fs' : type)) return undefined;
  if (root.kind !== 'fs' && root.bucket !== bucket) return undefined;
  const levelsOf = (path: string): string[] => path.split('/').filter((level) => level && level !== '.');
  const [outer, inner] = [
    levelsOf(root.prefix),
    levelsOf(root.kind === 'fs' ? `${bucket}/${prefix}` : prefix),
  ];
  if (inner.includes('..') || outer.some((level, index) => level !== inner[index])) return undefined;
  return inner.slice(outer.length).join('/');
}
