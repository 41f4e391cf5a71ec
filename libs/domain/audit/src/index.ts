// The audit log, which only grows.
export type * from './tables';
export * from './audit-log';
