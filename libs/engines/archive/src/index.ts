// Archive formats, read and written as streams.
export * from './zip-writer';
export * from './tar';
export * from './zip-reader';
