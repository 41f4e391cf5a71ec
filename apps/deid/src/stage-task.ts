import type { ImportOptions } from '@larmor/contracts';
import type { ItemUpdate } from '@larmor/imports';
import type { StagedPlacement, UnitFile } from '@larmor/intake';
import type { DeidProfileRow } from '@larmor/profiles';
import type { BlobInfo } from '@larmor/storage';
import type { StoragePlace } from '@larmor/storages';

export interface RawItem extends UnitFile {
  id: number;
  /** Null for a file that is read from the run's storage. */
  blobKey: string | null;
  offset: number;
}

export interface StageTask {
  options: ImportOptions;
  profile: DeidProfileRow | null;
  vouchedBy?: string;
  place?: StoragePlace;
  /** Each is a series, a pack or loose files. Many small ones make one task. */
  units: RawItem[][];
}

export interface StageResult {
  files: { id: string; blob: BlobInfo; placement: StagedPlacement }[];
  /** One for each item of the task. */
  updates: ItemUpdate[];
}
