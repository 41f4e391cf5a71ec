// The result of a scan, as `--json` and the API give it.
import { countOf, formatCount } from '@larmor/text';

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
  vouched: 'Vouched for',
  unread: 'Not read',
  face: 'Faces',
  words: 'Words that are not known to be safe',
  coverage: 'Gaps in the evidence',
} as const;

export type ConcernKind = keyof typeof CONCERN_TITLES;

/** Somebody has to open each of these files, so a few examples would not do. */
export const LISTED_IN_FULL: ConcernKind[] = ['burned-in', 'document', 'vouched'];
export const MOST_EXAMPLES = 5;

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

/** What a site keeps out of the project that was scanned, wholly or in part. */
export interface ProjectState {
  /** Without paths, which are the source's and may identify. */
  held: { import_id: string; files: number }[];
  /** Null if the user may not see them. */
  withdrawals: { id: string; created: string }[] | null;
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
    /** Of its files, those that have been de-identified themselves. */
    deidentified?: number;
    not_scanned: number;
  } | null;
  project?: ProjectState;
  profiles: ProfileUse[];
  treatments: ElementTreatment[];
  elements: CensusEntry[];
  /** The same for labels, fields, sidecars and tables. */
  other_values: CensusEntry[];
  head_scans: HeadScan[];
  not_scanned: NotScanned[];
}

/** The verdict, as a heading and a few sentences. */
export function verdictInWords(report: EvidenceReport): { title: string; detail: string } {
  const { title, detail } = outcomeInWords(report);
  const { deidentified = 0, files = 0 } = report.against ?? {};
  const caveats = [
    deidentified > 0 &&
      `The source is itself de-identified (${formatCount(deidentified)} of ${countOf(files, 'file')}), so what matches it may be pseudonyms, new UIDs and shifted dates. Compare with the original data, or leave out the source.`,
    'A name can pass any rule, so a person still has to read the free text.',
  ];
  return { title, detail: [detail, ...caveats].filter(Boolean).join(' ') };
}

/** What to say after a concern's first `shown` values, if they are not all. */
export function furtherValues({ examples }: Concern, shown: number): string {
  const more = examples.length - shown;
  if (examples.length >= MOST_EXAMPLES)
    return more > 0 ? `and ${more} or more other values` : 'and perhaps others';
  return more > 0 ? `and ${countOf(more, 'other value')}` : '';
}

/** What is kept out of the project, as a sentence for each kind. */
export function projectInWords({ held, withdrawals }: ProjectState): { held: string; withdrawals: string } {
  const files = held.reduce((sum, each) => sum + each.files, 0);
  return {
    held:
      files > 0
        ? `${countOf(files, 'file is', 'files are')} held, and so neither stored nor scanned. Scan again if any is accepted.`
        : 'No file is held.',
    withdrawals: !withdrawals
      ? 'Withdrawals are not known. An admin’s scan has them.'
      : withdrawals.length > 0
        ? `${countOf(withdrawals.length, 'withdrawal keeps', 'withdrawals keep')} a patient out. Copies that were exported before may still have their data.`
        : 'No withdrawal applies.',
  };
}

function outcomeInWords({ verdict, concerns }: EvidenceReport): { title: string; detail: string } {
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
        detail: `No identifier was recognised in what was read, but ${looks} a person’s look.`,
      }
    : { title: 'Nothing found', detail: 'No identifier was recognised in what was read.' };
}
