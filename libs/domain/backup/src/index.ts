// A site's stored data as a whole: copying it out, loading it again, and checking it.
export * from './back-up';
export * from './backup-folder';
export * from './restore';
export * from './verify';
