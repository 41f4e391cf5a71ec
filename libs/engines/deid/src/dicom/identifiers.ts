// A file's own names, IDs and dates, gathered before the profile changes them.
import { eachElement, tagOf, type DataSet } from '@larmor/dicom';
import { MONTHS } from '../actions/date-format';
import { blankOut, dateSpellings, nameSpellings, searchFor } from './term-search';

export const PATIENT_NAME = 0x00100010;
export const PATIENT_ID = 0x00100020;
export const BIRTH_DATE = 0x00100030;
export const ACCESSION_NUMBER = 0x00080050;
const STUDY_ID = 0x00200010;

/** PatientName, PatientID, PatientBirthDate, OtherPatientIDs, OtherPatientNames, PatientBirthName. */
const PATIENT_TAGS = [PATIENT_NAME, PATIENT_ID, BIRTH_DATE, 0x00101000, 0x00101001, 0x00101005];
const ID_KEYWORDS = `PatientID OtherPatientIDs AccessionNumber AdmissionID MedicalRecordLocator ServiceEpisodeID
  PatientTelephoneNumbers PatientAddress ClinicalTrialSubjectID PlacerOrderNumberImagingServiceRequest
  FillerOrderNumberImagingServiceRequest SpecimenIdentifier ContainerIdentifier`;
const MAX_TERMS = 2000;

const [YEAR, MONTH, DAY] = ['(?:19|20)\\d\\d', '(?:0[1-9]|1[0-2])', '(?:0[1-9]|[12]\\d|3[01])'];
const MONTH_NAME = `(?:${MONTHS.map((name) => `${name.slice(0, 3)}(?:${name.slice(3)})?`).join('|')})`;
/** Any UID and any full date, since a description may mention an earlier visit too. */
const UID_OR_DATE = new RegExp(
  [
    '(?<![\\d.])[012](?:\\.\\d+){5,}',
    `(?<!\\d)${YEAR}${MONTH}${DAY}(?:\\d{4,6})?(?!\\d)`,
    `(?<!\\d)${YEAR}[-/._年]\\d\\d?[-/._月]\\d\\d?日?(?!\\d)`,
    `(?<![\\d.])\\d\\d?([-/.])\\d\\d?\\1${YEAR}(?!\\d)`,
    `(?<![\\d./])\\d\\d?/\\d\\d?/\\d\\d(?![\\d/])`,
    `(?<!\\d)\\d\\d?[-. ]{0,2}${MONTH_NAME}[-., ]{0,2}(?:${YEAR}|\\d\\d)(?!\\d)`,
    `\\b${MONTH_NAME}\\.? \\d\\d?(?:st|nd|rd|th)?,? ${YEAR}(?!\\d)`,
  ].join('|'),
  'gi',
);

let idTags: Set<number> | undefined;

export class Identifiers {
  private readonly original = new Map<number, string>();
  private readonly inText?: RegExp;

  /** `forCleaning` gathers from every depth, which only `clean` needs. */
  constructor(dataSet: DataSet, forCleaning: boolean) {
    for (const tag of [...PATIENT_TAGS, ACCESSION_NUMBER]) {
      const text = dataSet.text(tag);
      if (text) this.original.set(tag, text);
    }
    if (forCleaning) this.inText = searchFor(gatherTerms(dataSet), 'gi');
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

  /** The text without this file's names, IDs and dates. */
  clean(text: string): string {
    let cleaned = text.replace(UID_OR_DATE, ' ');
    if (this.inText) cleaned = blankOut(cleaned, this.inText);
    return cleaned === text ? text : cleaned.replace(/[ _^,-]{2,}/g, ' ').replace(/^[ _^,-]|[ _^,-]$/g, '');
  }
}

function gatherTerms(dataSet: DataSet): string[] {
  idTags ??= new Set(ID_KEYWORDS.split(/\s+/).map(tagOf));
  const [names, ids, dates] = [new Set<string>(), new Set<string>(), new Set<string>()];
  eachElement(dataSet, (element, owner) => {
    const { tag, vr } = element;
    if (vr !== 'PN' && vr !== 'DA' && vr !== 'DT' && tag !== STUDY_ID && !idTags!.has(tag)) return;
    for (const value of owner.values(element)) {
      if (vr === 'PN') names.add(value);
      else if (vr === 'DA' || vr === 'DT') dates.add(value.replaceAll('.', '').slice(0, 8));
      // A short study ID is a counter, and would match echo times and the like.
      else if (tag !== STUDY_ID || value.length > 3) ids.add(value);
    }
  });
  const nameTerms = [...names].flatMap(nameSpellings);
  const words = nameTerms.flatMap((name) => name.split(/[\s_,.-]+/));
  const shortDates = [...dates].map((date) => (date.length === 8 ? date.slice(2) : ''));
  const terms = [...ids, ...nameTerms, ...words, ...shortDates, ...[...dates].flatMap(dateSpellings)];
  return [...new Set(terms)].slice(0, MAX_TERMS);
}
