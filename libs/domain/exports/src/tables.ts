import type { ItemStatus } from '@larmor/contracts';
import type { Json } from '@larmor/db';
import type { Verdict } from '@larmor/intake';
import type { Generated, Selectable } from 'kysely';

declare module '@larmor/db' {
  interface Tables {
    export_item: ExportItemTable;
    export_preparation: ExportPreparationTable;
  }
}

export interface ExportItemTable {
  id: Generated<number>;
  runId: string;
  path: string;
  size: number;
  modifiedAt: Date;
  status: ItemStatus;
  code: string | null;
  reason: string | null;
  warnings: Generated<string[]>;
  /** A file at the destination that is no part of the export, and is deleted. It is in no count. */
  extra: Generated<boolean>;
  fileId: string | null;
  version: number | null;
  hash: string | null;
  /** Its bytes are `size` bytes of this blob, from `offset` on. */
  blobKey: string | null;
  offset: Generated<number>;
  /** Items with one id are written together, when the site does the writing. */
  unitId: string | null;
}
export type ExportItemRow = Selectable<ExportItemTable>;

/** A file that must be unzipped or de-identified before an export's paths can be known. */
export interface ExportPreparationTable {
  runId: string;
  fileId: string;
  version: number;
  name: string;
  unzip: boolean;
  unitId: string;
  result: Json<Preparation> | null;
}
export type ExportPreparationRow = Selectable<ExportPreparationTable>;

export interface PreparedOutput {
  /** Its path in the archive, if it was unzipped. */
  member?: string;
  blobKey: string;
  offset: number;
  size: number;
  hash: string;
}

/** What a file and its parents are known by once a further profile has been applied. */
export type RebuiltNames = Partial<Record<'subject' | 'session' | 'acquisition', { label?: string }>> & {
  file: { name: string };
};

export type Preparation = Verdict | { outputs: PreparedOutput[]; warnings: string[]; rebuilt?: RebuiltNames };
