// The one catalogue of what containers and files have. Schemas, patterns, dataset columns and forms are made from it.
export * from './catalogue';
export * from './pattern-fields';
