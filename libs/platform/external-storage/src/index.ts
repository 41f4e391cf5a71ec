// Folders and buckets outside the site, which it imports from and exports to.
export * from './dataset-folder';
export { StorageError, StorageUrlError, type StorageErrorCode } from './errors';
export type * from './external-storage';
export * from './open-storage';
export { inlineCredentials } from './url/credentials';
export * from './url/overlaps';
export { folderUrl, parseStorageUrl, type StorageUrl } from './url/storage-url';
export * from './delivery/deliver';
export * from './delivery/extras';
