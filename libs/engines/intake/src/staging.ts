// What the steps of an import hand on to each other, as JSON.
import type { ImageShape } from './localizer';
import type { PatientMark } from './patients-in';
import type { GivenLabels, Placement, Refusal } from './placement';

/** Keyed hashes of a source file's identifiers, so that it is matched whatever the profile does to them. */
export interface SourceKeys {
  subject: string;
  session: string;
  acquisition: string;
}

export interface InstanceSource extends SourceKeys {
  instance: string;
  /** Of the zip that it goes into, which is its series unless a rule groups otherwise. */
  group: string;
  number?: number;
}

export function containerKeysOf({ subject, session, acquisition }: InstanceSource): SourceKeys {
  return { subject, session, acquisition };
}

export interface ItemDetails {
  /** The index of the rule that took it. */
  rule?: number;
  created?: string;
  shape?: ImageShape;
  /** These two come from a client that applied a profile of its own. */
  name?: string;
  ref?: string;
  labels?: GivenLabels;
}

/** One of the files that lie end to end in an upload from another system. */
export interface PackedFile {
  path: string;
  offset: number;
  size: number;
  labels?: GivenLabels;
  /** Set if it is already known to go no further. */
  unsent?: Refusal;
}

/** What DICOMweb finds an instance by. From the stored header, so after any profile. */
export interface StoredUids {
  seriesUid: string;
  uid: string;
  sopClass: string | null;
}

export interface StagedMember {
  name: string;
  /** Differs from `name` when another member already had it. */
  preferredName: string;
  offset: number;
  size: number;
  crc: number;
  contentHash: string;
  uids?: StoredUids;
}

export interface StagedPlacement extends Placement {
  /** Set for DICOM. */
  keys?: SourceKeys;
  /** Set for a series, which later instances can join. */
  series?: {
    key: string;
    /** Set while it is one bare instance: the name that it takes once it is a zip. */
    zipName?: string;
    /** The `searchAttributes` of each stored series in it. */
    attributes?: Record<string, string>[];
  };
  /** Set for DICOM with a PatientID, in a zip too. */
  patient?: PatientMark;
  /** The ids of the withdrawals that its source files were checked against. */
  screenedFor?: string[];
  /** Set when the client chose an existing container. */
  containerId?: string;
  /** Set if the profile in force did not make it, or not all of it. */
  uncovered?: { vouchedBy?: string };
}
