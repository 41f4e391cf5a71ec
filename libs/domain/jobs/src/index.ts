// Gears, the rules and batches that call for jobs, and each job from the queue to its outputs.
export * from './apply-rules';
export * from './batches';
export * from './describe-jobs';
export * from './gears';
export * from './job-claims';
export * from './job-keys';
export * from './job-lookups';
export * from './job-outputs';
export * from './job-state';
export * from './job-work';
export * from './provenance';
export * from './rules';
export type * from './tables';
