// The de-identification profiles of a site, its groups and its projects, and the scans that check what they leave.
export type * from './tables';
export * from './profile-in-force';
export * from './run-profile';
export * from './profile-versions';
export * from './given-profile';
export * from './stored-tables';
export * from './scans';
