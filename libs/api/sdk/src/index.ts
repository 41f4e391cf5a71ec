// A typed client for a Larmor site, and the package's main export. It needs only `fetch`, so it runs in browsers too.
// Each name here is a promise to users: see docs/compatibility.md.
export { Problem } from '@larmor/contracts';
export type {
  ApiKey,
  AuditEntry,
  Batch,
  BatchPreview,
  Collection,
  Container,
  Dataset,
  DatasetContent,
  DatasetTask,
  DatasetVersion,
  DeidProfile,
  DeidScan,
  DeidScanReport,
  Export,
  ExportItem,
  FileEntry,
  FileSummary,
  FileVersion,
  Gear,
  GearRule,
  HeldTransfer,
  Import,
  ImportItem,
  Job,
  Pacs,
  Page,
  Provenance,
  PublicEvent,
  Pull,
  Snapshot,
  Storage,
  User,
  Webhook,
} from '@larmor/contracts';
export { createClient, createGearClient, type LarmorClient } from './client';
export {
  awaitDatasetTask,
  DatasetTaskError,
  queryDataset,
  renderDataset,
  type Following,
  type RenderRequest,
  type TransformFunction,
} from './datasets';
export { allOf, pagesOf } from './paging';
export type { Row } from './sql-values';
export { UnreachableError, type ClientOptions } from './transport';
export { hasEnded, pollUntil } from './waiting';
