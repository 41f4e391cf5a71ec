// Text that people type, and text that becomes a file name or a spreadsheet cell.
export * from './csv';
export * from './decode-text';
export * from './did-you-mean';
export * from './quantities';
export * from './read-table';
export * from './safe-name';
export * from './site-path';
export * from './unique-names';
