// Where a site keeps its bytes.
export * from './blob-keys';
export * from './blob-store';
export { syncFolder } from './folder-blob-store';
export { writeContent } from './write-content';
export { joinBlobs, type Joined, type LeadingBytes } from './joined-blobs';
export * from './journal';
export * from './open-blob-store';
export * from './parts';
