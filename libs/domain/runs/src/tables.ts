import type { ItemStatus, Purge, PurgeWithdrawal, RunStatus } from '@larmor/contracts';
import type { Json } from '@larmor/db';
import type { Generated, Selectable } from 'kysely';

declare module '@larmor/db' {
  interface Tables {
    run: RunTable;
    run_tally: RunTallyTable;
  }
}

export interface RunTable {
  id: string;
  kind: 'import' | 'export' | 'purge';
  projectId: string;
  ownerId: string;
  label: string;
  /** An import is pending while it takes uploads, and an export while it is planned. */
  status: Generated<RunStatus>;
  /** On a run that has not ended, it means that one of its events is parked. */
  error: string | null;
  options: Json<unknown>;
  description: string | null;
  dryRun: Generated<boolean>;
  /** About the run as a whole. Items have their own. */
  warnings: Generated<string[]>;
  matchedFilters: Generated<string[]>;
  storageId: string | null;
  /** The last path listed, while an import's storage is being listed. */
  listedUpTo: string | null;
  /** The tick of its project's clock that an export is of. A dry run has one, but no snapshot. */
  tick: number | null;
  /** Whether an import's units have been announced, which happens once all of its uploads are scanned. */
  announced: Generated<boolean>;
  deidProfileId: string | null;
  snapshotId: string | null;
  createdAt: Generated<Date>;
  /** When anything last happened to it. Expiry counts from here. */
  touchedAt: Generated<Date>;
  finishedAt: Date | null;
  pathsPurgedAt: Date | null;
  /** The span of the request that made it, so that later requests join its trace. */
  traceparent: string | null;
  /** How an import's data came, if from another system: dimse, stow or pull. */
  via: string | null;
  /** The PACS that it reads or writes. */
  pacsNodeId: string | null;
  pullRequestId: number | null;
  /** Of a purge, once it is done. */
  result: Json<PurgeResult> | null;
}
export type RunRow = Omit<Selectable<RunTable>, 'result'>;

/** Exports are named only by id, since someone may have put a subject's label in an export's. */
export interface PurgeResult extends Omit<Purge, 'dry_run' | 'exports' | 'held_transfers' | 'withdrawal'> {
  exports: { id: string; files: number }[];
  held_transfers: string[];
  withdrawal?: WithdrawalResult;
}

/** Its scopes are ids, or `site`. */
export interface WithdrawalResult extends Omit<PurgeWithdrawal, 'copies'> {
  copies: { id: string; project_id: string; outcome: PurgeWithdrawal['copies'][number]['outcome'] }[];
}

/** A run's items, counted. A count may be spread over several rows, so sum them. */
export interface RunTallyTable {
  id: Generated<number>;
  runId: string;
  status: ItemStatus;
  code: string | null;
  /** Set on the rows that count a warning, rather than items. */
  warning: string | null;
  count: number;
  bytes: number;
}
export type RunTallyRow = Selectable<RunTallyTable>;
