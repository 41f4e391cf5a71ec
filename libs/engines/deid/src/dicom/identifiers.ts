// A file's own names, IDs and dates, gathered before the profile changes them.
import { eachElement, tagOf, type DataSet } from '@larmor/dicom';
import { namesSomeone } from '../basic/content-concepts';
import { TextCleaner, type OwnValues, type WordLists } from './text-cleaner';
import type { TextKind } from './text-kinds';

export const PATIENT_NAME = 0x00100010;
export const PATIENT_ID = 0x00100020;
export const BIRTH_DATE = 0x00100030;
export const ACCESSION_NUMBER = 0x00080050;
const STUDY_ID = 0x00200010;
const TEXT_VALUE = 0x0040a160;

/** PatientName, OtherPatientNames, PatientBirthName. */
const NAME_TAGS = [PATIENT_NAME, 0x00101001, 0x00101005];
const OTHER_IDS = 0x00101000;
const PATIENT_TAGS = [PATIENT_NAME, PATIENT_ID, BIRTH_DATE, OTHER_IDS, ...NAME_TAGS.slice(1)];
const TOP_LEVEL_TAGS = [...PATIENT_TAGS, ACCESSION_NUMBER];
const ID_KEYWORDS = `PatientID OtherPatientIDs AccessionNumber AdmissionID MedicalRecordLocator ServiceEpisodeID
  PatientTelephoneNumbers PatientAddress ClinicalTrialSubjectID PlacerOrderNumberImagingServiceRequest
  FillerOrderNumberImagingServiceRequest SpecimenIdentifier ContainerIdentifier`;

let idTags: Set<number> | undefined;

export class Identifiers {
  /** The same for files with the same identifiers at the top level. */
  readonly key: string = '';
  private readonly original = new Map<number, string>();
  private readonly cleaner?: TextCleaner;

  /** Only a profile that cleans text has `words`. One that keeps descriptions needs what is at every depth. */
  constructor(dataSet: DataSet, words?: WordLists, isDeep = false) {
    for (const tag of TOP_LEVEL_TAGS) {
      const text = dataSet.text(tag);
      if (text) this.original.set(tag, text);
      this.key += `${text?.length ?? 0} ${text ?? ''}`;
    }
    if (!words) return;
    if (isDeep) {
      const own = withNested(this.topLevel(), dataSet);
      this.cleaner = TextCleaner.of(JSON.stringify(own), () => own, words);
    } else this.cleaner = TextCleaner.of(this.key, () => this.topLevel(), words);
  }

  private topLevel(): OwnValues {
    const valuesOf = (...tags: number[]): string[] => tags.flatMap((tag) => this.get(tag)?.split('\\') ?? []);
    return {
      patientNames: valuesOf(...NAME_TAGS),
      otherNames: [],
      ids: valuesOf(PATIENT_ID, OTHER_IDS, ACCESSION_NUMBER),
      dates: valuesOf(BIRTH_DATE),
    };
  }

  get(tag: number): string | undefined {
    return this.original.get(tag);
  }

  /** The patient's names, IDs and birth date that `dataSet` no longer has. */
  changedIn(dataSet: DataSet): string[] {
    const changed = new Set<string>();
    for (const tag of PATIENT_TAGS) {
      const original = this.get(tag);
      if (original === undefined || original === dataSet.text(tag)) continue;
      for (const value of original.split('\\')) if (value) changed.add(value);
    }
    return [...changed];
  }

  /** The text without this file's identifiers, or anyone else's. */
  clean(text: string, kind: TextKind = 'typed'): string {
    return this.cleaner!.clean(text, kind);
  }

  /** By tag, the bytes that were last found clean with these identifiers. */
  get lastClean(): Map<number, string> {
    return this.cleaner!.lastClean;
  }
}

function withNested(own: OwnValues, dataSet: DataSet): OwnValues {
  idTags ??= new Set(ID_KEYWORDS.split(/\s+/).map(tagOf));
  const [names, ids, dates] = [new Set<string>(), new Set(own.ids), new Set<string>()];
  eachElement(dataSet, (element, owner) => {
    const { tag, vr } = element;
    if (tag === TEXT_VALUE && namesSomeone(owner)) ids.add(owner.values(element)[0] ?? '');
    if (vr !== 'PN' && vr !== 'DA' && vr !== 'DT' && tag !== STUDY_ID && !idTags!.has(tag)) return;
    for (const value of owner.values(element)) {
      if (vr === 'PN') names.add(value);
      else if (vr === 'DA' || vr === 'DT') dates.add(value.replaceAll('.', '').slice(0, 8));
      // A short study ID is a counter, and would match echo times and the like.
      else if (tag !== STUDY_ID || value.length > 3) ids.add(value);
    }
  });
  return { patientNames: own.patientNames, otherNames: [...names], ids: [...ids], dates: [...dates] };
}
