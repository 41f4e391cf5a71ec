// Decides, from a file's path and header and its import's rules, whether it is taken and where it belongs.
export * from './dicom-defaults';
export * from './file-type';
export * from './folder-template';
export * from './import-fields';
export * from './import-rule';
export * from './import-rule-file';
export * from './import-rules';
export * from './inspect';
export * from './localizer';
export * from './place';
export * from './placement';
export * from './search-attributes';
export * from './staging';
export * from './unpack';
export * from './verdict';
export { withValue } from './metadata';
