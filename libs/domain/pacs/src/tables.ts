import type { NewPacs, RunStatus } from '@larmor/contracts';
import type { Json } from '@larmor/db';
import type { PackedFile } from '@larmor/intake';
import type { Generated, Selectable } from 'kysely';

declare module '@larmor/db' {
  interface Tables {
    pacs_node: PacsNodeTable;
    spool: SpoolTable;
    transfer: TransferTable;
    transfer_batch: TransferBatchTable;
    pull: PullTable;
    pull_request: PullRequestTable;
  }
}

/** A scanner or PACS that the site knows. It is the allow-list of the listener too. */
export interface PacsNodeTable {
  id: string;
  label: string;
  aeTitle: string | null;
  host: string | null;
  port: number | null;
  /** Addresses and ranges that it may call from. With none, those of `host`. */
  addresses: Generated<string[]>;
  tls: boolean;
  ca: string | null;
  /** Its DICOMweb root. */
  url: string | null;
  /** Encrypted. */
  authorization: string | null;
  retrieve: NewPacs['retrieve'];
  routeBy: Generated<string[]>;
  /** Called AE titles, each with its project. */
  routes: Json<NewPacs['routes']>;
  /** These three hold groups and projects. */
  sendTo: Generated<string[]>;
  pullFor: Generated<string[]>;
  exportFor: Generated<string[]>;
  requestsPerMinute: number;
  nextRequestAt: Generated<Date>;
  /** The admin who registered it, and so owns the imports of what it sends. */
  ownerId: string;
  createdAt: Generated<Date>;
  deletedAt: Date | null;
}
export type PacsNodeRow = Selectable<PacsNodeTable>;

/** A journal under incoming/ of what one association sent, not yet read. */
export interface SpoolTable {
  id: string;
  nodeId: string;
  calledAe: string;
  /** It came because this site asked for it. */
  retrieved: boolean;
  createdAt: Generated<Date>;
  /** Its writer acknowledges nothing after this without first moving it on. */
  leaseUntil: Date;
  closedAt: Date | null;
  /** It holds at least this many instances. */
  acknowledged: Generated<number>;
  sorted: Generated<boolean>;
}
export type SpoolRow = Selectable<SpoolTable>;

/** What has come of one study, and is in no import yet. */
export interface TransferTable {
  id: string;
  nodeId: string;
  calledAe: string;
  /** A keyed hash by which later instances join it. */
  key: string | null;
  /** Null while it is held. */
  projectId: string | null;
  /** Encrypted: the routing string, and the labels that it or a pull gave. */
  routing: string | null;
  heldCode: string | null;
  heldReason: string | null;
  pullRequestId: number | null;
  /** Of a pull: how many instances the PACS says it sent, and when it was done. */
  expected: number | null;
  completeAt: Date | null;
  createdAt: Generated<Date>;
}
export type TransferRow = Selectable<TransferTable>;

/** Instances of one series, end to end in one blob. It becomes an upload as it is. */
export interface TransferBatchTable {
  id: string;
  transferId: string;
  seriesKey: string;
  blobKey: string;
  size: number;
  hash: string;
  listing: Json<PackedFile[]>;
  fileCount: number;
  receivedAt: Date;
}
export type TransferBatchRow = Selectable<TransferBatchTable>;

export interface PullTable {
  id: string;
  nodeId: string;
  projectId: string;
  ownerId: string;
  /** Of the asking. Its imports may go on after that. */
  status: Generated<RunStatus>;
  error: string | null;
  /** Only the event that names this step moves it on. */
  step: Generated<number>;
  /** Failed tries of the current query or retrieval. */
  attempts: Generated<number>;
  createdAt: Generated<Date>;
  finishedAt: Date | null;
}
export type PullRow = Selectable<PullTable>;

export interface PullRequestTable {
  id: Generated<number>;
  pullId: string;
  /** Encrypted, as is `studies`. Both are purged with the report. */
  query: string | null;
  /** Those still to retrieve, and those that failed. Null until the PACS has been asked. */
  studies: string | null;
  found: Generated<number>;
  finished: Generated<boolean>;
  code: string | null;
  reason: string | null;
}
export type PullRequestRow = Selectable<PullRequestTable>;
