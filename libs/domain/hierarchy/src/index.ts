// The one writer of containers and files, and the ways to read them as they are or as they were.
export * from './blob-names';
export * from './container-writes';
export * from './erase';
export * from './file-writes';
export * from './hierarchy-change';
export * from './hierarchy.mappers';
export * from './lookups';
export * from './revision-lookups';
export * from './snapshot-database';
export * from './snapshot-diff';
export * from './snapshots';
export type * from './tables';
export * from './file-lookups';
export * from './visibility';
