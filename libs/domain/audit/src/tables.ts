import type { AuditCategory } from '@larmor/contracts';
import type {} from '@larmor/db';
import type { Generated, Selectable } from 'kysely';

declare module '@larmor/db' {
  interface Tables {
    audit_entry: AuditEntryTable;
  }
}

/** A trigger refuses to delete these, or to change one that has its status. So they hold ids, and no labels, which a purge could not take out. */
export interface AuditEntryTable {
  id: Generated<number>;
  at: Generated<Date>;
  user: string | null;
  via: 'key' | 'session' | 'job' | null;
  /** Of that key, session or job. */
  credentialId: string | null;
  address: string;
  category: AuditCategory;
  action: string;
  status: number;
  /** The groups and projects that it touched. */
  scopeIds: Generated<string[]>;
  targetIds: Generated<string[]>;
  /** Encrypted JSON, since it may be a query. */
  detail: string | null;
}
export type AuditEntryRow = Selectable<AuditEntryTable>;
