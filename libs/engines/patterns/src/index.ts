// Filters, templates, mappings and rule files: one language for import and export.
export * from './export-rules';
export * from './fields';
export * from './filter';
export * from './mapping';
export * from './pattern-error';
export * from './regex-size';
export * from './rule-file';
export * from './template';
export { parsePeriod } from './times';
export * from './yaml-size';
export * from './yaml-value';
