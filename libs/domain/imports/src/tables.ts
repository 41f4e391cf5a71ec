import type { ItemStatus } from '@larmor/contracts';
import type { Json } from '@larmor/db';
import type { Generated, Selectable } from 'kysely';

declare module '@larmor/db' {
  interface Tables {
    upload: UploadTable;
    import_item: ImportItemTable;
    staged_file: StagedFileTable;
  }
}

/** A batch of source files: one blob under incoming/, or a list of files that stay in their storage. */
export interface UploadTable {
  id: string;
  runId: string;
  /** Null once the bytes are deleted. */
  blobKey: string | null;
  size: number;
  hash: string;
  /** Until they are scanned: the files in the storage, or those that lie end to end in a blob that is no tar. */
  listing: Json<unknown> | null;
  fileCount: number | null;
  /** It holds the members of an archive, which are not unpacked again. */
  unpacked: Generated<boolean>;
  scannedAt: Date | null;
}
export type UploadRow = Selectable<UploadTable>;

export interface ImportItemTable {
  id: Generated<number>;
  runId: string;
  path: string;
  size: number;
  modifiedAt: Date;
  status: ItemStatus;
  code: string | null;
  reason: string | null;
  warnings: Generated<string[]>;
  /** The codes of holds that someone has lifted. */
  accepted: Generated<string[]>;
  /** Null for a file that is read from the run's storage. */
  uploadId: string | null;
  offset: number;
  /** Items with one key are processed together: a series, or a batch of loose files. */
  unitId: string | null;
  /** Keyed hashes of the source's identifiers, and the instance number. */
  source: Json<unknown> | null;
  /** The rule that took it, and what else the scan knew of it. */
  details: Json<unknown> | null;
  stagedFileId: string | null;
  /** Where the instance lies in its staged zip. */
  member: Json<unknown> | null;
  fileId: string | null;
  destination: string | null;
  /** In a dry run: for each container below the project, what tells it from others with its label. */
  branch: Generated<string[]>;
}
export type ImportItemRow = Selectable<ImportItemTable>;

/** A file that has been through the profile and waits to be placed. */
export interface StagedFileTable {
  id: string;
  runId: string;
  blobKey: string;
  size: number;
  hash: string;
  deidProfileId: string | null;
  placement: Json<unknown>;
}
export type StagedFileRow = Selectable<StagedFileTable>;
