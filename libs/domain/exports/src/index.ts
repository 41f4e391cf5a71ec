// Exports: what they prepare and write, and their reports.
export type * from './tables';
export * from './export-items';
export * from './export-state';
