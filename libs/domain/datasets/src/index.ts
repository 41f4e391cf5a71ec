// What the gateway and the dataset service share: where a site's datasets are, and the work that waits on them.
export * from './dataset-files';
export * from './tasks';
export * from './withdraw';
export type * from './tables';
