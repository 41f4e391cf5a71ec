// What passes between a site and other systems: PACS nodes, what they send, pulls, and webhooks.
export * from './allow-list';
export * from './find-studies';
export * from './nodes';
export * from './pulls';
export * from './return-unstored';
export * from './route-transfer';
export * from './routing-string';
export * from './spooler';
export * from './transfers';
export type * from './tables';
