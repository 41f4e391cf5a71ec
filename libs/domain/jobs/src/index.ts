// The state of jobs, which the gateway and the batch service both change.
export * from './gear-rows';
export * from './job-keys';
export * from './job-state';
export * from './job-work';
export * from './queue-jobs';
export * from './retention';
export * from './rules';
export * from './site-address';
export type * from './tables';
export * from './announce-to-rules';
