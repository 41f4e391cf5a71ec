// A snapshot as Parquet tables: how they are made, laid out and queried. DuckDB loads only when it is first used.
export * from './errors';
export * from './layout/dataset-folder';
export * from './layout/description';
export * from './layout/merge';
export * from './layout/placement';
export * from './layout/publish';
export * from './layout/tables';
export * from './layout/versions';
export { requireKnownColumns } from './render/container-columns';
export { nodeLines } from './render/node-lines';
export * from './render/render';
export { writeJson } from './render/write-json';
export * from './sql/attach';
export * from './sql/query';
export * from './sql/transform';
export * from './sql/transform-script';
export { isReadable } from './tabular/tabular-tables';
