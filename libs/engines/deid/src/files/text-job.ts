// The state of one table or JSON file on its way through its section.
import { patientShiftDays } from '../actions/shift-date';
import { transform } from '../actions/transform';
import type { ElementChange } from '../dicom/explain';
import { FieldIndex } from '../dicom/field-index';
import { PATIENT_ID } from '../dicom/identifiers';
import { DeidError, ValueError } from '../errors';
import type { PatientProfiles } from '../patient-profiles';
import { foldColumn, isPatientIdColumn } from '../profile/lookup-table';
import type { Field, TextSection } from '../profile/profile';
import { MISSING, UnnamedValues } from './unnamed-values';

export type TextKind = 'csv' | 'tsv' | 'json';

/** One row of a table, or one JSON document. */
export interface TextRecord {
  /** In the order of the section's, with this patient's placeholders filled. */
  fields: Field[];
  /** What their images have for a PatientID: the study code, or a built-in profile's pseudonym. */
  subjectCode?: string;
  patientId?: string;
  patient: string;
  /** Of their images, if the record says whose it is. */
  shiftDays?(): number;
  lookUp(name: string): string;
}

const MAX_IDENTIFIERS = 1000;

export class TextJob {
  readonly section: TextSection;
  readonly warnings = new Set<string>();
  readonly changedIdentifiers = new Set<string>();
  readonly changes?: ElementChange[];
  /** Positions in the section's fields. */
  readonly usedFields = new Set<number>();
  /** Only under a built-in profile. Any other writes what it does not name, as Flywheel does. */
  readonly unnamed?: UnnamedValues;
  private readonly makesPseudonyms: boolean = false;
  firstPatient?: string;
  firstSection?: TextSection;

  constructor(
    readonly kind: TextKind,
    private readonly patients: PatientProfiles,
    explains: boolean,
  ) {
    this.section = patients.profile[kind]!;
    this.changes = explains ? [] : undefined;
    const { dicom } = patients.profile;
    if (!dicom?.basic) return;
    this.unnamed = new UnnamedValues(dicom.words.kept, (value) => patients.isStudyCode(value));
    this.makesPseudonyms = new FieldIndex(dicom.fields, false).naming(PATIENT_ID).length === 0;
  }

  /** Where a record names no patient, its own `content` keys its draws. */
  record(
    patientId: string | undefined,
    content: string,
    lookUp: (name: string) => string,
    issuer?: string,
  ): TextRecord {
    const { profile, studyCode, person = patientId } = this.patients.ofRecord(patientId, issuer);
    const section = profile[this.kind]!;
    this.firstPatient ??= person;
    this.firstSection ??= section;
    const record = { fields: section.fields, subjectCode: studyCode, patientId, lookUp };
    const { keys } = this.patients;
    const settings = profile.dicom?.settings;
    if (!person || !settings) return { ...record, patient: person || content };
    if (this.makesPseudonyms) record.subjectCode ??= keys.pseudonym(settings.salt, person);
    return { ...record, patient: person, shiftDays: () => patientShiftDays(settings, keys, person) };
  }

  /** `where` places the value for a message, and so must not come from the file's content. */
  change(
    value: string,
    field: Field,
    { patient, lookUp, shiftDays }: TextRecord,
    subject: string,
    where: string,
  ): string {
    const { kind } = field.action;
    if (kind === 'keep' || ((kind === 'jitter' || kind.startsWith('increment')) && MISSING.test(value)))
      return value;
    try {
      return transform(value.trim(), field, {
        keys: this.patients.keys,
        patient,
        lookUp,
        shiftDays,
        subject: foldColumn(subject),
      });
    } catch (error) {
      if (!(error instanceof ValueError)) throw error;
      const rule = `"${field.action.kind}" (profile line ${field.line})`;
      throw new DeidError(`${field.name}${where}: ${rule} failed, because ${error.message}.`);
    }
  }

  note(
    path: string,
    name: string,
    before: string | undefined,
    after: string | undefined,
    fields: Field[],
  ): void {
    const isPersonal = isPatientIdColumn(name) || /^patient(name|birthdate)$/.test(foldColumn(name));
    if (isPersonal && before && before !== after && this.changedIdentifiers.size < MAX_IDENTIFIERS)
      this.changedIdentifiers.add(before.trim());
    if (!this.changes || (before === undefined && after === undefined)) return;
    const change =
      before === after
        ? 'unchanged'
        : after === undefined
          ? 'removed'
          : before === undefined
            ? 'added'
            : 'changed';
    const rule = fields.map(({ action, line }) => `${action.kind} (line ${line})`).join(', then ');
    this.changes.push({
      path,
      before,
      after,
      change,
      rule:
        rule || (before === after ? undefined : this.patients.table ? 'lookup table' : 'basic: pseudonym'),
    });
  }

  /** A misspelt name would otherwise leave its column as it is, unnoticed. */
  warnOfUnusedFields(): void {
    this.section.fields.forEach(({ name, action }, at) => {
      if (!this.usedFields.has(at) && action.kind !== 'keep')
        this.warnings.add(`"${name}", which the "${this.kind}:" section names, is not in the file.`);
    });
  }
}
