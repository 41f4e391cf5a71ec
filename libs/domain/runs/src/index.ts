// The state of imports and exports, which the gateway and the workers both move along.
export * from './export-items';
export * from './import-items';
export * from './profile-in-force';
export * from './run-profile';
export * from './run-state';
export * from './run-storage';
export * from './seal-import';
export * from './search-attributes';
export * from './staging';
