// The outside folders and buckets that a site knows, and who may use them.
export type * from './tables';
export * from './registry';
export * from './run-storage';
export * from './storages';
