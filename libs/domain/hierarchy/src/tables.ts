import type {
  Container,
  ContainerFields,
  ContainerType,
  FileEntry,
  JsonObject,
  Origin,
} from '@larmor/contracts';
import type { Json } from '@larmor/db';
import type { VaryingValues } from '@larmor/intake';
import type { Generated, Selectable } from 'kysely';

declare module '@larmor/db' {
  interface Tables {
    container: ContainerTable;
    file: FileTable;
    file_version: FileVersionTable;
    file_part: FilePartTable;
    outgrown_version: OutgrownVersionTable;
    header: HeaderTable;
    instance: InstanceTable;
    dicom_series: DicomSeriesTable;
    revision: RevisionTable;
    snapshot: SnapshotTable;
    search_entry: SearchEntryTable;
    search_tally: SearchTallyTable;
    named_blob: NamedBlobView;
    doomed_blob: DoomedBlobTable;
    collection: CollectionTable;
    collection_member: CollectionMemberTable;
  }
}

export type NodeKind = ContainerType | 'file';
export type StoredFields = ContainerFields & Pick<Container, 'gear_info' | 'job_id'>;

export interface ContainerTable {
  id: string;
  level: ContainerType;
  parentId: string | null;
  /** These four name the container itself at its own level, and its ancestors above that. */
  groupId: string;
  projectId: string | null;
  subjectId: string | null;
  sessionId: string | null;
  label: string;
  fields: Json<StoredFields>;
  tags: Generated<string[]>;
  info: Json<JsonObject>;
  /** Keyed hash of the source's PatientID, StudyInstanceUID or SeriesInstanceUID. */
  sourceKey: string | null;
  /** Keyed hash of the subject label that it arrived under, which outlasts renames and moves. */
  arrivalKey: string | null;
  revision: number;
  /** Of a project or group: ticks once for each transaction that changes anything in it. */
  clock: Generated<number>;
  /** Of a project: the de-identification key that its first data came under. */
  keyFingerprint: string | null;
  createdAt: Generated<Date>;
  modifiedAt: Generated<Date>;
  deletedAt: Date | null;
}
export type ContainerRow = Selectable<ContainerTable>;

/** Repeats the columns of its newest version, so that a list needs no join. */
export interface FileTable {
  id: string;
  projectId: string;
  parentId: string;
  name: string;
  type: string | null;
  mimetype: string;
  modality: string | null;
  classification: Json<FileEntry['classification']>;
  tags: Generated<string[]>;
  /** Without `header.dicom`, which `selectFiles` puts back. */
  info: Json<JsonObject>;
  headerId: string | null;
  /** Set when the file is the zip of one series, whose members are its instances. */
  seriesKey: string | null;
  arrivalKey: string | null;
  version: number;
  blobKey: string;
  size: number;
  hash: string;
  zipMemberCount: number | null;
  origin: Json<Origin>;
  deidProfileId: string | null;
  revision: number;
  createdAt: Generated<Date>;
  modifiedAt: Generated<Date>;
  deletedAt: Date | null;
}
/** With its header in its `info`. */
export type FileRow = Selectable<FileTable> & Pick<HeaderRow, 'varying'>;
export type FileSummaryRow = Omit<FileRow, 'info' | 'headerId' | 'varying'>;

export interface FileVersionTable {
  fileId: string;
  version: number;
  blobKey: string;
  size: number;
  hash: string;
  zipMemberCount: number | null;
  origin: Json<Origin>;
  deidProfileId: string | null;
  /** The header that it arrived with. */
  headerId: string | null;
  /** Whether it may go once its series has outgrown it. Not so one that 0.1.0 stored. */
  isDroppable: Generated<boolean>;
  createdAt: Generated<Date>;
}
export type FileVersionRow = Selectable<FileVersionTable>;

/** A DICOM header that a file has or had. It never changes: an edit makes another, and no two files share one. */
export interface HeaderTable {
  fileId: string;
  /** A hash of the other two. */
  id: string;
  /** What `info.header.dicom` reads as. */
  dicom: Json<JsonObject>;
  /** Only where the series has had some other value than `dicom` shows. */
  varying: Json<VaryingValues>;
}
export type HeaderRow = Selectable<HeaderTable>;

/** A stored blob that holds some of the bytes of a file's joined versions, or the recipe of one. */
export interface FilePartTable {
  fileId: string;
  blobKey: string;
  size: number;
  hash: string;
}
export type FilePartRow = Selectable<FilePartTable>;

/** A version that only marks how far a series had arrived. It is dropped once nothing holds it. */
export interface OutgrownVersionTable {
  fileId: string;
  version: number;
  keptUntil: Date;
}

/** A member of the newest version of a series zip. */
export interface InstanceTable {
  fileId: string;
  offset: number;
  size: number;
  crc: number;
  number: number | null;
  /** That of its `dicom_series`. Null if it lacks one of the UIDs that DICOMweb finds it by. */
  seriesOrdinal: number | null;
  /** Keyed hash of the project and the source's SOPInstanceUID. Both hashes are as `shortHash` gives them. */
  sopKey: string;
  /** Of the stored data set, without the file meta, which differs with the way that an instance travelled. */
  contentHash: string;
  /** As stored, so after any profile. Written with the SQL function `packed_uid`, and read with `unpacked_uid`. */
  uid: Buffer | null;
  /** Most begin with `STORAGE_CLASS_ROOT`, and then only the rest is kept. */
  sopClass: string | null;
  classUnderRoot: string | null;
  /** Its name in the zip. Most begin with the UID, and then only the rest is kept. */
  name: string | null;
  nameAfterUid: string | null;
}
export type InstanceRow = Selectable<InstanceTable>;

/** What DICOMweb searches: a series in one version of a zip, by its stored UIDs. */
export interface DicomSeriesTable {
  fileId: string;
  seriesUid: string;
  /** Tells apart the series in one zip. */
  ordinal: number;
  studyUid: string;
  projectId: string;
  version: number;
  instances: number;
  /** Text by keyword. */
  attributes: Json<Record<string, string>>;
}
export type DicomSeriesRow = Selectable<DicomSeriesTable>;

/** A container or file as it stood from one tick of its project's clock until, but not including, another. */
export interface RevisionTable {
  nodeId: string;
  number: number;
  /** The project; for a group, the group itself. */
  scopeId: string;
  kind: NodeKind;
  parentId: string | null;
  name: string;
  /** As the API gave it, but for a file's header, which `selectRevisions` puts back. */
  data: Json<Container | FileEntry>;
  headerId: string | null;
  validFrom: number;
  validTo: number | null;
}
export type RevisionRow = Selectable<RevisionTable>;

/** The revisions that were valid at one tick. */
export interface SnapshotTable {
  id: string;
  projectId: string;
  tick: number;
  label: string;
  createdAt: Generated<Date>;
  /** When a purge took something out of it. */
  alteredAt: Date | null;
  deletedAt: Date | null;
}
export type SnapshotRow = Selectable<SnapshotTable>;

/** One for each container and file that is not deleted. */
export interface SearchEntryTable {
  id: string;
  /** Its project; of a group, the group. */
  scopeId: string;
  size: number;
  kind: NodeKind;
  /** What it is found and sorted by: its subject's, session's and container's labels and its name, in lower case. */
  path: string;
  tags: string;
  /** What an overview counts it under: a session's month, or "dicom:" and a DICOM file's modality. */
  facet: string;
  /** The containers that it is in, from its subject down. */
  within: string[];
}
export type SearchEntryRow = Selectable<SearchEntryTable>;

export interface SearchTallyTable {
  scopeId: string;
  kind: NodeKind;
  facet: string;
  count: number;
  bytes: number;
}
export type SearchTallyRow = Selectable<SearchTallyTable>;

/** Every blob that any library's row names. The sweep keeps these, a backup copies them, and verification reads them. */
export interface NamedBlobView {
  key: string;
  kind: 'file' | 'part' | 'gear' | 'import' | 'transfer' | 'job';
  /** Of the file, gear, run, transfer or job. */
  id: string;
  version: number | null;
  size: number;
  hash: string;
}
export type NamedBlobRow = Selectable<NamedBlobView>;

/** A blob whose row was deleted. If no other names it, it goes without the wait that garbage otherwise gets. */
export interface DoomedBlobTable {
  blobKey: string;
}
export type DoomedBlobRow = Selectable<DoomedBlobTable>;

export interface CollectionTable {
  id: string;
  ownerId: string;
  label: string;
  description: string | null;
  createdAt: Generated<Date>;
}
export type CollectionRow = Selectable<CollectionTable>;

export interface CollectionMemberTable {
  collectionId: string;
  containerId: string;
}
export type CollectionMemberRow = Selectable<CollectionMemberTable>;
