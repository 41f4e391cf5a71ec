// Where a site's datasets are, their versions, and the tasks and queries that wait on them.
export * from './dataset-files';
export * from './describe-datasets';
export * from './places';
export * from './queries';
export * from './request-render';
export type * from './tables';
export * from './tasks';
export * from './versions';
export * from './withdraw';
export * from './own-store';
