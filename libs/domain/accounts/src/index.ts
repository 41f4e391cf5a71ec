// Users, their credentials and their roles.
export * from './credentials';
export { isPassword } from './passwords';
export * from './roles';
export * from './sign-in-limits';
export type * from './tables';
export * from './users';
