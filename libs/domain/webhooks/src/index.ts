// Webhooks and their deliveries.
export * from './deliveries';
export * from './dispatch-events';
export type * from './tables';
export * from './webhooks';
