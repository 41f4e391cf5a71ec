// Worker threads for a service's CPU-heavy work, so that the process keeps answering.
export * from './thread-context';
export * from './thread-pool';
export * from './long-task';
