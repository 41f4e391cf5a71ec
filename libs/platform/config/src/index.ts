// A site's settings and its secret.
export * from './cluster-config';
export * from './environment';
export * from './job-settings';
export * from './sign-in-settings';
export * from './site-config';
export * from './site-secret';
export * from './stopping';
export * from './tuning';
