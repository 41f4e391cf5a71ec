// The result of a scan, as `--json` and the API give it.
import { countOf } from '@larmor/text';

/** A `finding` fails `--strict`. A `look` is something that only a person can decide. */
export type Level = 'finding' | 'look';

/** In the order in which they are reported. */
export const CONCERN_TITLES = {
  source: 'Identifiers from the source',
  name: 'Names',
  id: 'IDs and record numbers',
  contact: 'Addresses and contact details',
  'birth-date': 'Birth dates',
  age: 'Ages over 89',
  date: 'Dates',
  text: 'Identifiers in free text, labels and file names',
  institution: 'Institutions',
  device: 'Device names and serial numbers',
  uid: 'Original UIDs',
  private: 'Private elements',
  'burned-in': 'Text in pixels',
  document: 'Encapsulated documents',
  unread: 'Not read',
  face: 'Faces',
  words: 'Words that are not known to be safe',
  coverage: 'Gaps in the evidence',
} as const;

export type ConcernKind = keyof typeof CONCERN_TITLES;

/** Somebody has to open each of these files, so a few examples would not do. */
export const LISTED_IN_FULL: ConcernKind[] = ['burned-in', 'document'];

export interface Concern {
  level: Level;
  kind: ConcernKind;
  /** The element, column or key. Empty when it is about whole files. */
  where: string;
  reason: string;
  /** Files, folders and containers. */
  files: number;
  /** A few, but for `LISTED_IN_FULL`. A value is always one that the scanned data holds, and never one that only the source has. */
  examples: { value: string | null; path: string }[];
}

export interface CensusEntry {
  /** Of a DICOM element, in a form that a profile accepts as `name`. */
  name: string;
  vr: string;
  files: number;
  /** Commonest first, with the number of files that have each. */
  values: { value: string; files: number }[];
  /** Whether there were more distinct values than are listed. */
  truncated: boolean;
}

/** One way in which some of the files were de-identified. */
export interface ProfileUse {
  /** The site's record of which profile made the file, the file's own record, or no record. */
  known_from: 'site' | 'file' | 'nothing';
  name: string;
  version: number | null;
  /** The profile's text, or the file's method codes. */
  details: string[];
  files: number;
}

export interface ElementTreatment {
  name: string;
  /** Files that have a value in it. */
  files: number;
  /** What the profile or the files' record says is done to it. */
  declared: string[];
  /** What a comparison with the source shows. */
  observed: string | null;
}

export interface HeadScan {
  path: string;
  description: string;
  files: number;
  reason: string;
}

export interface NotScanned {
  path: string;
  status: 'skipped' | 'failed';
  reason: string;
}

export interface EvidenceReport {
  verdict: 'findings' | 'needs-look' | 'nothing-found';
  target: string;
  created: string;
  concerns: Concern[];
  /** How many DICOM files were read. */
  scanned: number;
  coverage: {
    files: number;
    bytes: number;
    patients: number;
    series: number;
    images: number;
    archives: number;
    sidecars: number;
    tables: number;
    volumes: number;
    containers: number;
    not_scanned: number;
    pixels_read: boolean;
  };
  against: {
    files: number;
    patients: number;
    /** Of the scanned DICOM files, those that were matched to a file of the source. */
    matched: number;
    not_scanned: number;
  } | null;
  profiles: ProfileUse[];
  treatments: ElementTreatment[];
  elements: CensusEntry[];
  /** The same for labels, fields, sidecars and tables. */
  other_values: CensusEntry[];
  head_scans: HeadScan[];
  not_scanned: NotScanned[];
}

/** The verdict, as a heading and a sentence. */
export function verdictInWords({ verdict, concerns }: EvidenceReport): { title: string; detail: string } {
  const count = (level: Level): number => concerns.filter((concern) => concern.level === level).length;
  const looks = countOf(count('look'), 'item needs', 'items need');
  if (verdict === 'findings')
    return {
      title: 'Do not share',
      detail: `${countOf(count('finding'), 'finding')} may identify someone or could not be checked${count('look') > 0 ? `, and ${looks} a look` : ''}.`,
    };
  return verdict === 'needs-look'
    ? {
        title: 'Needs a look',
        detail: `No identifier was found in what was read, but ${looks} a person’s look.`,
      }
    : { title: 'Nothing found', detail: 'No identifier was found in what was read.' };
}
