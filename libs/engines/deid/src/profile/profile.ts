// A profile once it is read and checked.
import type { WordLists } from '../dicom/text-cleaner';
import type { Pattern } from './pattern';

export interface Profile {
  name?: string;
  description?: string;
  version?: string;
  /** What happens to files that no section covers. */
  uncovered: 'keep' | 'skip';
  /** Things that are allowed but probably not meant, as `file:line: message`. */
  warnings: string[];
  /** Where the CLI writes its before-and-after table. */
  deidLog?: string;
  dicom?: DicomSection;
  zip: ZipSection;
  csv?: TextSection;
  tsv?: TextSection;
  json?: TextSection;
  /** The `{{ NAME }}`s in it, each with whether it is only ever used as a replacement text. */
  placeholders: Map<string, { textOnly: boolean }>;
  /** The same profile with its placeholders filled. Throws ProfileError. */
  fill(lookUp: (placeholder: string) => string): Profile;
}

/** Set for a section, and overridden by a field or a group. */
export interface Settings {
  dateIncrement?: number;
  /** In a table or JSON file: with no increment or jitter of its own, a date moves as the patient's images do. */
  followsImages?: boolean;
  dateFormat?: string;
  datetimeFormat?: string;
  datetimeMin?: DateBound;
  datetimeMax?: DateBound;
  jitterRange: number;
  jitterType: 'int' | 'float';
  jitterMin?: number;
  jitterMax?: number;
  jitterDate: boolean;
  jitterUnit: 'days' | 'weeks' | 'years';
  salt?: string;
  hashDigits: number;
  uidPrefixFields: number;
  uidSuffixFields: number;
  uidNumericName?: string;
  replaceWithInsert: boolean;
}

/** Midnight UTC in milliseconds, or an offset from today. */
export type DateBound = { time: number } | { years: number; days: number };

export type Action =
  | { kind: 'keep' | 'remove' | 'hash' | 'hashuid' | 'increment-date' | 'increment-datetime' | 'jitter' }
  | { kind: 'replace-with'; values: string[]; quoted: boolean }
  | { kind: 'regex-sub'; substitutions: Substitution[] };

export interface Field {
  /** The name or the regex, as typed. */
  name: string;
  pattern?: Pattern;
  action: Action;
  settings: Settings;
  line?: number;
}

/** One entry of `filenames` or `regex-sub`. */
export interface Substitution {
  pattern: Pattern;
  output: string;
  /** The `{names}` in `output` that the pattern does not capture. */
  variables: string[];
  groups: Field[];
}

export type ElementMatcher =
  | { kind: 'tag'; tag: number }
  | { kind: 'private'; group: number; creator: string; offset: number }
  | { kind: 'repeating'; firstGroup: number; lastGroup: number; element: number };

export interface PathStep {
  matcher: ElementMatcher;
  /** Which item the next step is in. Undefined on the last step. */
  item?: number | '*';
}

export interface DicomField extends Field {
  /** Empty for a regex. */
  path: PathStep[];
}

export interface Section {
  settings: Settings;
  fileFilter?: Pattern[];
  filenames: Substitution[];
}

export const BASIC_OPTIONS = [
  'clean-descriptors',
  'clean-structured-content',
  'retain-full-dates',
  'retain-modified-dates',
  'retain-patient-characteristics',
  'retain-device-identity',
  'retain-uids',
  'retain-safe-private',
  'retain-institution-identity',
] as const;

export type BasicOption = (typeof BASIC_OPTIONS)[number];

export const BUILT_IN_PROFILES = {
  basic: [],
  research: [
    'clean-descriptors',
    'clean-structured-content',
    'retain-modified-dates',
    'retain-patient-characteristics',
    'retain-safe-private',
  ],
} satisfies Record<string, BasicOption[]>;

export interface DicomSection extends Section {
  fields: DicomField[];
  /** The PS3.15 options, when the profile extends a built-in one. */
  basic?: ReadonlySet<BasicOption>;
  words: WordLists;
  burnedIn: 'hold' | 'keep';
  /** The first unit to try, when PatientAge is computed. */
  ageUnit?: 'D' | 'M' | 'Y';
  removePrivateTags: boolean;
  removeUndefined: boolean;
  recurseSequence: boolean;
}

export interface TextSection extends Section {
  fields: Field[];
  /** Between the cells of a table, or the steps of a JSON path. */
  separator?: string;
}

export interface ZipSection extends Section {
  /** Whether the profile has the section at all. */
  declared: boolean;
  fields: Field[];
  /** What happens to a member that no section covers; undefined leaves it to `uncovered`. */
  unmatched?: 'keep' | 'fail';
  hashSubdirectories: boolean;
}
