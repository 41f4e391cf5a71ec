// Postgres: typed queries, migrations, and the server that embedded mode runs.
export * from './database';
export * from './dump';
export * from './embedded/embedded-postgres';
export * from './insert-rows';
export * from './known-migrations';
export * from './listen';
export * from './migrate';
export * from './paging';
export * from './settings';
export type * from './tables';
export * from './values';
