// Events between services: written to the outbox with the change that they announce, and delivered at least once.
export * from './bus-server';
export * from './event-transport';
export * from './open-transport';
export * from './outbox';
export * from './public-events';
export { countParkedEvents, listParkedEvents, parkedWork, replay, type MarkStuck } from './parking';
export * from './pump';
export * from './queue-metrics';
export type * from './tables';
