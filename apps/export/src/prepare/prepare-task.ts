import type { Verdict } from '@larmor/intake';
import type { DeidProfileRow } from '@larmor/profiles';

export interface PrepareTask {
  runId: string;
  profile: DeidProfileRow | null;
  files: { fileId: string; name: string; unzip: boolean; blobKey: string; size: number; hash: string }[];
}

export interface Output {
  /** Its path in the archive, if it was unzipped. */
  member?: string;
  blobKey: string;
  offset: number;
  size: number;
  hash: string;
}

/** What a file and its parents are known by once a further profile has been applied. */
export type Rebuilt = Partial<Record<'subject' | 'session' | 'acquisition', { label?: string }>> & {
  file: { name: string };
};

export type Preparation = Verdict | { outputs: Output[]; warnings: string[]; rebuilt?: Rebuilt };
