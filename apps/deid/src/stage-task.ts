import type { ImportOptions } from '@larmor/contracts';
import type { ItemUpdate } from '@larmor/imports';
import type { InstanceSource, ItemDetails, StagedPlacement } from '@larmor/intake';
import type { DeidProfileRow } from '@larmor/profiles';
import type { BlobInfo } from '@larmor/storage';
import type { StoragePlace } from '@larmor/storages';

export interface RawItem {
  id: number;
  path: string;
  size: number;
  modified: Date;
  /** Null for a file that is read from the run's storage. */
  blobKey: string | null;
  offset: number;
  accepted: string[];
  /** Null unless it is DICOM with all its UIDs. */
  source: InstanceSource | null;
  details: ItemDetails;
}

export interface StageTask {
  options: ImportOptions;
  profile: DeidProfileRow | null;
  place?: StoragePlace;
  items: RawItem[];
}

export interface StageResult {
  files: { id: string; blob: BlobInfo; placement: StagedPlacement }[];
  /** One for each item of the task. */
  updates: ItemUpdate[];
}
