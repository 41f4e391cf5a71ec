// Scanners and PACS. What one sends goes from a spool to a transfer, and from there to an import. A pull asks for it first.
export * from './grants';
export * from './held-transfers';
export * from './import-transfer';
export * from './node-settings';
export * from './nodes';
export * from './peers';
export * from './pull-outcomes';
export * from './pull-requests';
export * from './pulled-transfers';
export * from './pulls';
export * from './return-unstored';
export * from './sort-into-transfers';
export * from './spooler';
export * from './spools';
export * from './study-search';
export type * from './tables';
export { newBatchBlobKey, routingOf } from './transfers';
export * from './withdraw';
