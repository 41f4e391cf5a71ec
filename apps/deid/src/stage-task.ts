import type { ImportOptions } from '@larmor/contracts';
import type { ItemUpdate } from '@larmor/imports';
import type { Answers, Sighting, StagedPlacement, UnitFile } from '@larmor/intake';
import type { DeidProfileRow } from '@larmor/profiles';
import type { BlobInfo } from '@larmor/storage';
import type { StoragePlace } from '@larmor/storages';
import type { WithdrawalRow } from '@larmor/withdrawals';

export interface RawItem extends UnitFile {
  id: number;
  /** Null for a file that is read from the run's storage. */
  blobKey: string | null;
  offset: number;
}

export interface StageTask {
  runId: string;
  projectId: string;
  /** Who its patients are, as far as an earlier try has shown. */
  answers: Answers;
  withdrawals: WithdrawalRow[];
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
  /** By the id of the item. */
  sightings: Map<number, Sighting[]>;
}
