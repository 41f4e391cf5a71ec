// Logs, traces, metrics and health. They hold ids only: never header values, labels or source paths.
export * from './describe-error';
export * from './health';
export * from './log';
export * from './metrics';
export * from './repeated-failure';
export * from './start-telemetry';
export * from './tracing';
