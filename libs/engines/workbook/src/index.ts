// Reads the cells of an .xlsx workbook as text.
export type { Sheet, UnreadCell } from './read-sheet';
export { readWorkbook } from './read-workbook';
export { WorkbookError } from './workbook-parts';
