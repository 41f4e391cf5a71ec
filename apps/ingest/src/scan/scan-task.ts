import type { ImportOptions } from '@larmor/contracts';
import type { InstanceSource, ItemDetails, PackedFile, Sighting, Verdict } from '@larmor/intake';
import type { ListedFile } from '@larmor/imports';
import type { StoragePlace } from '@larmor/storages';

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
  sighting?: Sighting;
}
