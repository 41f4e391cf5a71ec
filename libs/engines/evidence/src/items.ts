// What a scan is given, from a folder or from a site.
import type { Container, FileEntry } from './read/site-fields';
import type { ByteSource } from '@larmor/dicom';

/** A version of a site's profile. */
export interface ScanProfile {
  id: string;
  name: string | null;
  version: number;
  /** Without its salts. */
  text: string;
  hasLookupTable: boolean;
}

/** `path` is relative to what is scanned, with `/` between levels. Its last part is searched as a name. */
export type ScanItem = { path: string } & (
  | { kind: 'folder' }
  | { kind: 'container'; container: Container }
  | { kind: 'unreadable'; status: 'skipped' | 'failed'; reason: string }
  | {
      kind: 'file';
      size: number;
      open(use: (source: ByteSource) => Promise<void>): Promise<void>;
      /** On a site. */
      entry?: FileEntry;
      profile?: ScanProfile;
    }
);
