// Patients who have withdrawn: who they are, where else the site has them, and keeping them out.
export * from './copies';
export * from './keep-out';
export * from './marks';
export * from './plan';
export type * from './tables';
export * from './withdrawals';
