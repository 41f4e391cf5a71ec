// How the files say that they were de-identified, what the site knows of it, and what a comparison shows.
import { BASIC_OPTIONS, Intents, loadProfile, ProfileError } from '@larmor/deid';
import { standardEntry, tagOf, type DataSet } from '@larmor/dicom';
import { formatCount } from '@larmor/text';
import type { ScanProfile } from './items';
import { SCAN_LIMITS } from './limits';
import { detached, type Field } from './read/field';
import type { Header } from './read/header';
import type { ElementTreatment, ProfileUse } from './report';
import type { SourceIndex } from './source/source-index';

/** What a file says of itself (PS3.15 E.1.1), and what made it if the site knows. */
export interface FileRecord {
  /** One of the built-in profiles wrote it, perhaps with fields that override. */
  isLarmors: boolean;
  /** From PS3.16 CID 7050. */
  codes: Set<string>;
  datesAreShifted: boolean;
  /** Of the site's profile only, since a file's own record does not mention a profile's fields. */
  intents?: Intents;
}

interface Seen extends Omit<Field, 'values'> {
  withValue: number;
  asInSource: number;
}

/** They get a row even when no file has them, since a reviewer will look for them. */
const ALWAYS_LISTED = `PatientName PatientID PatientBirthDate OtherPatientIDs OtherPatientNames PatientAddress
  PatientTelephoneNumbers AccessionNumber ReferringPhysicianName PerformingPhysicianName OperatorsName InstitutionName
  InstitutionAddress StationName DeviceSerialNumber StudyID StudyDate`.split(/\s+/);
const MOST_PROFILES = 100;
const CODE_PARTS = ['CodeValue', 'CodingSchemeDesignator', 'CodeMeaning'];

export class Provenance {
  private readonly uses = new Map<string, { use: ProfileUse; intents?: Intents }>();
  private readonly seen = new Map<string, Seen>();

  constructor(private readonly source?: SourceIndex) {}

  /** Counts a DICOM file under its profile. */
  recordOf(dataSet: DataSet, profile?: ScanProfile): FileRecord {
    const items = dataSet.items('DeidentificationMethodCodeSequence');
    const codes = new Set(items.map((item) => item.text('CodeValue') ?? ''));
    const methods = dataSet.text('DeidentificationMethod')?.split('\\') ?? [];
    const ours = methods.findLastIndex((method) => method.startsWith('Larmor '));
    const key = profile?.id ?? [...methods, ...codes].join();
    let known = this.uses.get(this.uses.size < MOST_PROFILES || this.uses.has(key) ? key : '\0');
    if (!known) {
      const details = items.map(
        (item) => `${item.text('CodeValue') ?? ''} ${item.text('CodeMeaning') ?? ''}`,
      );
      known = profile ? fromSite(profile) : fromFile(methods, details, ours);
      if (this.uses.size < MOST_PROFILES) this.uses.set(key, known);
      else this.uses.set('\0', (known = fromFile(['Yet other methods'], [], -1)));
    }
    known.use.files++;
    const temporal = dataSet.text('LongitudinalTemporalInformationModified');
    return {
      isLarmors: ours >= 0,
      codes,
      datesAreShifted: temporal ? temporal === 'MODIFIED' : codes.has('113107'),
      intents: known.use.known_from === 'site' ? known.intents : undefined,
    };
  }

  /** Counts the fields of one DICOM file. The codes that record its de-identification are no change to its others. */
  observe({ dataSet, fields }: Header): void {
    const methods = dataSet.items('DeidentificationMethodCodeSequence');
    for (const field of fields) {
      const { name } = field;
      if (methods.length === 0 || !CODE_PARTS.includes(name)) {
        this.count(field);
        continue;
      }
      const values = [...field.values].filter(
        (value) => this.source?.hasValue(name, value) || !methods.some((item) => item.text(name) === value),
      );
      if (values.length > 0) this.count({ ...field, values: new Set(values) });
    }
  }

  /** Whether a date is the source's is for `countKept` to say. */
  private count(field: Field): void {
    let seen = this.seen.get(field.name);
    if (!seen && this.seen.size >= SCAN_LIMITS.names) return;
    if (!seen) {
      const { values, ...about } = field;
      seen = { ...about, name: detached(about.name), withValue: 0, asInSource: 0 };
      this.seen.set(seen.name, seen);
    }
    if (field.values.size === 0) return;
    seen.withValue++;
    if (!field.role.endsWith('date') && this.source?.hasAll(field)) seen.asInSource++;
  }

  countKept(name: string, files: number): void {
    const seen = this.seen.get(name);
    if (seen) seen.asInSource += files;
  }

  profiles(): ProfileUse[] {
    return [...this.uses.values()].map(({ use }) => use).sort((a, b) => b.files - a.files);
  }

  treatments(): ElementTreatment[] {
    if (this.uses.size === 0) return [];
    const always = ALWAYS_LISTED.map((name) => ({
      name,
      tag: tagOf(name),
      vr: standardEntry(tagOf(name))!.vr,
    }));
    const all = [...always, ...(this.source?.elements.values() ?? []), ...this.seen.values()];
    const elements = new Map<string, Pick<Field, 'name' | 'tag' | 'vr' | 'isNested'>>(
      all.map((each) => [each.name, each]),
    );
    return [...elements.values()]
      .filter(
        ({ name, tag }) =>
          tag !== undefined || this.source?.elements.has(name) || this.seen.get(name)?.withValue,
      )
      .sort((a, b) => (a.tag ?? 0) - (b.tag ?? 0))
      .map(({ name, tag, vr, isNested = false }) => {
        const declared = [...this.uses.values()].flatMap(
          ({ intents }) => (tag && vr && intents?.of(tag, vr, isNested)) || [],
        );
        return {
          name,
          files: this.seen.get(name)?.withValue ?? 0,
          declared: [...new Set(declared)],
          observed: this.observed(name),
        };
      });
  }

  private observed(name: string): string | null {
    if (!this.source) return null;
    const seen = this.seen.get(name);
    if (!this.source.elements.has(name)) return seen?.withValue ? 'added' : 'not in the source';
    if (!seen?.withValue) return seen ? 'emptied' : 'removed';
    if (seen.asInSource === 0) return 'changed';
    return seen.asInSource >= seen.withValue
      ? 'kept'
      : `kept in ${formatCount(seen.asInSource)} of ${formatCount(seen.withValue)} files`;
  }
}

function fromSite({ name, version, text, hasLookupTable }: ScanProfile): {
  use: ProfileUse;
  intents?: Intents;
} {
  const details = [...text.trim().split('\n'), ...(hasLookupTable ? ['# With a lookup table.'] : [])];
  return {
    use: { known_from: 'site', name: name ?? 'Unnamed profile', version, details, files: 0 },
    intents: intentsOf(text, hasLookupTable),
  };
}

function fromFile(methods: string[], codes: string[], ours: number): { use: ProfileUse; intents?: Intents } {
  const isRecorded = methods.length + codes.length > 0;
  const options = BASIC_OPTIONS.filter((option) =>
    methods.slice(ours).some((method) => method.includes(option)),
  );
  return {
    use: {
      known_from: isRecorded ? 'file' : 'nothing',
      name:
        detached(methods.join(', ')) || (isRecorded ? 'Unnamed method' : 'No record of de-identification'),
      version: null,
      details: codes.map(detached),
      files: 0,
    },
    intents:
      ours < 0 ? undefined : intentsOf(JSON.stringify({ dicom: { extends: 'basic', options } }), false),
  };
}

function intentsOf(text: string, hasLookupTable: boolean): Intents | undefined {
  try {
    const { dicom } = loadProfile(text);
    return dicom && new Intents(dicom, hasLookupTable);
  } catch (error) {
    if (error instanceof ProfileError) return undefined;
    throw error;
  }
}
