// Users, their credentials and their roles.
export type * from './tables';
export * from './users';
