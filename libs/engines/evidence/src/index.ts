// Evidence of de-identification: reads data for what may identify someone, and writes the page that a privacy officer signs.
export type { ScanItem, ScanProfile } from './items';
export { SCAN_LIMITS } from './limits';
export { renderPage } from './page/page';
export * from './report';
export * from './scan';
