import type { DeidScan, RunStatus } from '@larmor/contracts';
import type {} from '@larmor/db';
import type { Generated, Selectable } from 'kysely';

declare module '@larmor/db' {
  interface Tables {
    deid_profile: DeidProfileTable;
    deid_scan: DeidScanTable;
  }
}

export interface DeidProfileTable {
  id: string;
  /** Null for the site's profile. */
  containerId: string | null;
  /** Zero for a profile that was given to one export, and is in force nowhere. */
  version: number;
  name: string | null;
  /** Encrypted, since it may hold a salt. */
  text: string;
  /** Encrypted. */
  lookupTable: string | null;
  keyFingerprint: string | null;
  createdAt: Generated<Date>;
  retiredAt: Date | null;
}
export type DeidProfileRow = Selectable<DeidProfileTable>;

export interface DeidScanTable {
  id: string;
  projectId: string;
  containerId: string;
  /** The container that it is compared with. */
  againstId: string | null;
  status: Generated<RunStatus>;
  attempts: Generated<number>;
  files: Generated<number>;
  verdict: NonNullable<DeidScan['verdict']> | null;
  /** Encrypted, since it quotes the data. */
  report: string | null;
  error: string | null;
  createdAt: Generated<Date>;
}
export type DeidScanRow = Omit<Selectable<DeidScanTable>, 'report'>;
