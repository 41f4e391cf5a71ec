// Gears in Flywheel's format: manifests, config, which files a job gets, and what a job says of its results.
export * from './built-in';
export * from './config-file';
export * from './file-filters';
export * from './gear-config';
export * from './gear-error';
export * from './gear-limits';
export * from './manifest';
export * from './output-metadata';
export * from './resolver';
export * from './typed-json';
