// Imports: their uploads, the series that wait, and their reports.
export type * from './tables';
export * from './for-pacs-and-purge';
export * from './import-items';
export * from './open-receipt';
export * from './packs';
export * from './seal-import';
export * from './import-state';
