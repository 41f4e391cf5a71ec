// Exports: what they prepare and write, and their reports.
export * from './destinations';
export * from './export-content';
export * from './export-items';
export * from './export-state';
export * from './preparations';
export type * from './tables';
export * from './withdraw';
