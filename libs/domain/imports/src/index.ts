// Imports: their uploads, the series that wait, and their reports.
export type * from './tables';
export * from './import-items';
export * from './seal-import';
export * from './search-attributes';
export * from './staging';
export * from './import-state';
