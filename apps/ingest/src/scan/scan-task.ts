import type { ImportOptions } from '@larmor/contracts';
import type { InstanceSource, ItemDetails, PackedFile, Verdict } from '@larmor/intake';
import type { BlobInfo } from '@larmor/storage';
import type { StoragePlace } from '@larmor/storages';

export type ListedFile = { path: string } & (
  | { size: number; modified: string | Date; created?: string | Date; problem?: undefined }
  | { problem: string; status: 'skipped' | 'failed' }
);

export interface ScanTask {
  runId: string;
  projectId: string;
  uploadId: string;
  options: ImportOptions;
  batch:
    | { blobKey: string; unpacked: boolean; packed?: PackedFile[] }
    | { place: StoragePlace; files: ListedFile[] };
}

export interface Classification extends Verdict {
  unitId?: string;
  source?: InstanceSource;
  details?: ItemDetails;
}

export interface ScannedItem extends Classification {
  path: string;
  size: number;
  modifiedAt: Date;
  /** Where its bytes start in the upload. */
  offset: number;
  warnings?: string[];
}

export interface ScanResult {
  items: ScannedItem[];
  matchedFilters: string[];
  /** Further batches, made of the members of archives. */
  unpacked: BlobInfo[];
}
