// Imports: their uploads, the queue of series that wait, and their reports.
export * from './expiry';
export * from './held';
export * from './import-state';
export type { ItemUpdate, QueuedItem, ReportedItem } from './items';
export * from './list-items';
export * from './open-receipt';
export * from './packs';
export * from './people';
export { hasPendingImportItems } from './queue';
export * from './record-scan';
export * from './release';
export * from './staging';
export type * from './tables';
export * from './unstored';
export * from './uploads';
export * from './withdraw';
