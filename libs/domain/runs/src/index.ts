// What imports, exports and purges have in common: a row that says how far each is, and counts of its files.
export * from './part-warnings';
export * from './pull-imports';
export * from './purge-runs';
export * from './run-lookups';
export * from './run-state';
export * from './run-tally';
export type * from './tables';
