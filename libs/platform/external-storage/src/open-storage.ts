import { loadS3 } from '@larmor/storage';
import type { Bucket } from './cloud/bucket';
import { CloudStorage } from './cloud/cloud-storage';
import type { ExternalStorage } from './external-storage';
import { FolderRoot, realPlace } from './folder/folder-root';
import { FolderStorage } from './folder/folder-storage';
import { cleanPrefix, joinPath } from './object-path';
import { parseAddress, type StorageAddress } from './url/storage-url';

export interface OpenOptions {
  /** A sub-folder, which cannot leave the storage. */
  prefix?: string;
  /** For a user's own folder on their computer: links are read wherever they lead, but never written through. */
  followLinksOut?: boolean;
}

/** Sends no request; `check` tells whether the storage works. */
export async function openStorage(url: string, options: OpenOptions = {}): Promise<ExternalStorage> {
  const address = parseAddress(url);
  const prefix = cleanPrefix(options.prefix);
  if (address.kind === 'fs')
    return new FolderStorage(
      new FolderRoot(realPlace(address.prefix), prefix, options.followLinksOut ?? false),
    );
  const folder = joinPath(address.prefix, prefix);
  const keyPrefix = folder && `${folder}/`;
  return new CloudStorage(await openBucket(address, keyPrefix), keyPrefix);
}

/** Each cloud's client is large, so it is loaded only when it is needed. */
async function openBucket(address: StorageAddress, keyPrefix: string): Promise<Bucket> {
  if (address.kind === 's3')
    return new (await import('./cloud/s3-bucket')).S3Bucket(await loadS3(), address, keyPrefix);
  if (address.kind === 'gs') return new (await import('./cloud/google-bucket')).GoogleBucket(address);
  return new (await import('./cloud/azure-bucket')).AzureBucket(address);
}
