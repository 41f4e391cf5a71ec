import type {} from '@larmor/db';
import type { Generated, Selectable } from 'kysely';

declare module '@larmor/db' {
  interface Tables {
    deid_profile: DeidProfileTable;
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
