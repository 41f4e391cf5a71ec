// Webhooks and their deliveries.
export type * from './tables';
export * from './webhooks';
