import type { ItemStatus } from '@larmor/contracts';
import type { Json } from '@larmor/db';
import type { PackedFile, Person, Sighting, StagedPlacement } from '@larmor/intake';
import type { Generated, Selectable } from 'kysely';
import type { QueuedItem, ReportedItem } from './items';

declare module '@larmor/db' {
  interface Tables {
    upload: UploadTable;
    import_unit: ImportUnitTable;
    staged_file: StagedFileTable;
    import_report: ImportReportTable;
    known_patient: KnownPatientTable;
    import_sighting: ImportSightingTable;
  }
}

export type ListedFile = { path: string } & (
  | { size: number; modified: string | Date; created?: string | Date; problem?: undefined }
  | { problem: string; status: 'skipped' | 'failed' }
);

/** A batch of source files: one blob under incoming/, or a list of files that stay in their storage. */
export interface UploadTable {
  id: string;
  runId: string;
  /** Null once the bytes are deleted. */
  blobKey: string | null;
  size: number;
  hash: string;
  /** Until they are scanned: the files in the storage, or those that lie end to end in a blob that is no tar. */
  listing: Json<ListedFile[] | PackedFile[]> | null;
  /** Of a listing of a storage. */
  fileCount: number | null;
  /** Known once it is scanned. */
  itemCount: number | null;
  /** It holds the members of an archive, which are not unpacked again. */
  unpacked: Generated<boolean>;
  scannedAt: Date | null;
}
export type UploadRow = Selectable<UploadTable>;

/** The raw files that one upload has of a unit: a series, a group that is zipped together, or a batch of loose files. */
export interface ImportUnitTable {
  /** Changes whenever its items do. */
  id: string;
  runId: string;
  unitId: string;
  /** Null for files that are read from the run's storage. */
  uploadId: string | null;
  bytes: number;
  /** These four sum up `items`. */
  pending: number;
  held: number;
  firstItem: number;
  lastItem: number;
  items: Json<QueuedItem[]>;
}
export type ImportUnitRow = Selectable<ImportUnitTable>;

/** A file that has been through the profile and waits to be filed. With no items left, it waits to be deleted. */
export interface StagedFileTable {
  id: string;
  runId: string;
  unitId: string;
  blobKey: string;
  size: number;
  hash: string;
  deidProfileId: string | null;
  placement: Json<StagedPlacement>;
  /** How many source files went into it. */
  itemCount: number;
  /** These four sum up `items`, which are those that have no outcome yet. */
  pending: number;
  held: number;
  firstItem: number;
  lastItem: number;
  items: Json<QueuedItem[]>;
}
export type StagedFileRow = Selectable<StagedFileTable>;

type OwnToFile = Pick<ReportedItem, 'ref' | 'uids' | 'raw'>;

/** What several files have in common is said once. */
export interface ReportedOutcome extends Omit<
  ReportedItem,
  'id' | 'path' | 'size' | 'modified' | 'status' | keyof OwnToFile
> {
  files: [id: number, path: string, size: number, modified: number, rest: OwnToFile][];
}

/** Files that reached one status together, and whose ids lie close. */
export interface ImportReportTable {
  runId: string;
  firstItem: number;
  lastItem: number;
  status: ItemStatus;
  count: number;
  outcomes: Json<ReportedOutcome[]>;
}
export type ImportReportRow = Selectable<ImportReportTable>;

/** The people who have come into a project under one patient ID. */
export interface KnownPatientTable {
  projectId: string;
  patientKey: string;
  people: Json<Person[]>;
}

/** What some files of an import say of their patient. It is kept while any file of the import is still as it came. */
export interface ImportSightingTable {
  runId: string;
  patientKey: string;
  id: string;
  /** These two put them in order. */
  firstPath: string | null;
  position: Generated<number>;
  sighting: Json<Sighting>;
}
