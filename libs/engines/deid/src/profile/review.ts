// What `deid check` warns of: profiles that are valid but leak, or that break sorting or viewing.
import { breachOfVr, keywordOf, PIXEL_DATA, tagOf, traitsOf } from '@larmor/dicom';
import { listedTags, Treatments } from '../basic/attributes';
import { FieldIndex } from '../dicom/field-index';
import { PIXEL_DESCRIPTION } from '../dicom/losses';
import type { ProfileProblem } from '../errors';
import { vrOf } from './element-name';
import { emptiesValue } from './fields';
import type { DicomSection, Field, Profile } from './profile';

const SORTING = ['StudyInstanceUID', 'SeriesInstanceUID'];
const VIEWER = [
  ...SORTING,
  ...['Modality', 'SeriesNumber', 'ScheduledProcedureStepID', 'RequestedProcedureID'],
  ...['StudyDate', 'StudyTime', 'StudyID', 'PatientID'],
];
/** Named first among what a profile leaves, since nearly every file has them. */
const COMMONEST = `PatientName PatientID PatientBirthDate AccessionNumber OtherPatientIDs PatientAddress
  ReferringPhysicianName OperatorsName InstitutionName StudyDate StudyInstanceUID DeviceSerialNumber`.split(
  /\s+/,
);
const NAMES_SHOWN = 8;

/** Every field of every section, with the groups inside them. */
export function allFields({ dicom, csv, tsv, json, zip }: Profile): Field[] {
  return [dicom, csv, tsv, json, zip].flatMap((section) => {
    const fields: Field[] = section?.fields ?? [];
    const inFields = fields.flatMap(({ action }) =>
      action.kind === 'regex-sub' ? action.substitutions : [],
    );
    return [...fields, ...[...inFields, ...(section?.filenames ?? [])].flatMap(({ groups }) => groups)];
  });
}

export function reviewProfile(profile: Profile): ProfileProblem[] {
  const warnings: ProfileProblem[] = [];
  const fields = allFields(profile);
  const unsalted = fields.find(({ action, settings }) => action.kind.startsWith('hash') && !settings.salt);
  if (unsalted) {
    const message = 'This hash has no salt, so anyone can confirm a guess at the original. Add "salt".';
    warnings.push({ line: unsalted.line, message });
  }
  const shifts = fields.filter(({ action }) => action.kind.startsWith('increment'));
  const fractional = shifts.find(({ settings }) => !Number.isInteger(settings.dateIncrement ?? 0));
  if (fractional && profile.dicom) {
    const message =
      'A shift by part of a day moves datetimes but not times (TM), which breaks PET decay correction.';
    warnings.push({ line: fractional.line, message });
  }
  if (!profile.dicom)
    return [...warnings, { message: 'There is no "dicom:" section, so DICOM files are left out.' }];
  return [...warnings, ...reviewValues(profile.dicom), ...reviewCoverage(profile.dicom)];
}

function reviewValues({ fields }: DicomSection): ProfileProblem[] {
  return fields.flatMap(({ name, action, path, line }) => {
    const vr = path.length > 0 ? vrOf(path.at(-1)!.matcher) : undefined;
    if (action.kind !== 'replace-with' || !vr || traitsOf(vr).kind !== 'text') return [];
    const values = traitsOf(vr).single ? action.values : action.values.join('\\').split('\\');
    const breach = values.map((value) => !value.includes('{{') && breachOfVr(value, vr)).find(Boolean);
    return breach ? [{ line, message: `The value for ${name} breaks the ${breach} of VR ${vr}.` }] : [];
  });
}

function reviewCoverage(section: DicomSection): ProfileProblem[] {
  const index = new FieldIndex(section.fields, false);
  const fieldsOf = (tag: number): Field[] => index.naming(tag);
  const treatments = section.basic && new Treatments(section.basic);
  const lastChange = (tag: number): Field | undefined =>
    fieldsOf(tag).findLast(({ action }) => action.kind !== 'keep');
  const isLost = (tag: number): boolean => {
    const action = lastChange(tag)?.action;
    if (action) return emptiesValue(action);
    return fieldsOf(tag).length === 0 && section.removeUndefined;
  };
  const warnings: ProfileProblem[] = [];
  const warnOf = (tags: number[], message: (names: string) => string): void => {
    const names = tags.slice(0, NAMES_SHOWN).map(keywordOf).join(', ');
    const more = tags.length > NAMES_SHOWN ? ` and ${tags.length - NAMES_SHOWN} more` : '';
    if (tags.length > 0) warnings.push({ line: lastChange(tags[0]!)?.line, message: message(names + more) });
  };

  const pixelTags = [PIXEL_DATA, ...PIXEL_DESCRIPTION].filter(isLost);
  warnOf(
    pixelTags,
    (names) => `IMAGES WILL BE UNREADABLE: the profile removes ${names}. Name them in "fields".`,
  );
  warnOf(
    SORTING.map(tagOf).filter(isLost),
    (names) => `Sorting needs ${names}. Use "hashuid" instead of removing.`,
  );
  const isLostToViewer = (tag: number): boolean =>
    isLost(tag) ||
    (fieldsOf(tag).length === 0 && ['remove', 'empty'].includes(treatments?.listed.get(tag) ?? ''));
  warnOf(
    VIEWER.map(tagOf).filter(isLostToViewer),
    (names) => `The OHIF viewer needs ${names}, which the profile removes.`,
  );

  const isUntouched = (tag: number): boolean =>
    !lastChange(tag) && (fieldsOf(tag).length > 0 || (!section.basic && !section.removeUndefined));
  const untouched = [...new Set([...COMMONEST.map(tagOf), ...listedTags()])].filter(isUntouched);
  warnOf(
    untouched,
    (names) =>
      `Identifiers of PS3.15 are left untouched: ${names}.${section.basic ? '' : ' "extends: basic" covers them all.'}`,
  );
  if (!section.basic && !section.removePrivateTags && !section.removeUndefined)
    warnings.push({
      message: 'Private elements are kept, and may repeat identifiers. "deid scan" shows what is in them.',
    });
  return warnings;
}
