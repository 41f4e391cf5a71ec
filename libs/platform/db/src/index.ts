// Postgres: the Prisma client, migrations, and the server that embedded mode runs.
export * from './database';
export * from './dump';
export * from './embedded/embedded-postgres';
export { Prisma } from './generated/prisma/client';
export type {
  ApiKey as ApiKeyRow,
  Container as ContainerRow,
  DeidProfile as DeidProfileRow,
  ExportItem as ExportItemRow,
  File as FileRow,
  FileVersion as FileVersionRow,
  ImportItem as ImportItemRow,
  OutboxEvent as OutboxRow,
  PacsNode as PacsNodeRow,
  PublicEvent as PublicEventRow,
  Pull as PullRow,
  PullRequest as PullRequestRow,
  Run as RunRow,
  Snapshot as SnapshotRow,
  StagedFile as StagedFileRow,
  Storage as StorageRow,
  Transfer as TransferRow,
  TransferBatch as TransferBatchRow,
  Upload as UploadRow,
  User as UserRow,
  Webhook as WebhookRow,
} from './generated/prisma/client';
export * from './insert-rows';
export * from './known-migrations';
export * from './listen';
export * from './migrate';
