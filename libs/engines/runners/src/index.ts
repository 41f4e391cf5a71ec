// Runs a gear: lays out its folder, starts it in one of four ways, and finds what it made.
export * from './bubblewrap';
export * from './docker';
export * from './kubernetes';
export * from './kubernetes-job';
export * from './launch';
export * from './outputs';
export * from './plain-process';
export * from './workspace';
