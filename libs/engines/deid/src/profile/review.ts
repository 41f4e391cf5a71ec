// What `deid check` warns of: profiles that are valid but leak, or that break sorting or viewing.
import { breachOfVr, keywordOf, PIXEL_DATA, tagOf, traitsOf } from '@larmor/dicom';
import { listedTags } from '../basic/attributes';
import { OUTPUT_VARIABLE } from '../actions/substitute';
import { FieldIndex } from '../dicom/field-index';
import { PATIENT_ID } from '../dicom/identifiers';
import { PIXEL_DESCRIPTION } from '../dicom/losses';
import type { ProfileProblem } from '../errors';
import { vrOf } from './element-name';
import { emptiesValue } from './fields';
import type { Action, DicomSection, Field, Profile } from './profile';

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
  return [
    ...warnings,
    ...reviewValues(profile.dicom),
    ...reviewSubjectLabel(profile.dicom),
    ...reviewCoverage(profile.dicom),
  ];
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

/** An import labels each subject with the PatientID that the profile leaves. */
function reviewSubjectLabel({ fields, basic, removeUndefined }: DicomSection): ProfileProblem[] {
  const naming = new FieldIndex(fields, false).naming(PATIENT_ID);
  // Other actions work on what this one leaves, and cannot bring back a difference between patients.
  const decisive = naming.findLast(({ action }) => action.kind === 'remove' || writesOwnValue(action));
  // A built-in profile writes its pseudonym wherever no field names the element.
  const isUndefined = naming.length === 0 && removeUndefined && !basic;
  if (!isUndefined && (!decisive || variesByPatient(decisive.action))) return [];

  const action = decisive?.action;
  const fate = !action
    ? '"remove-undefined" removes'
    : action.kind === 'remove'
      ? 'it removes'
      : 'it empties';
  const problem =
    action && !emptiesValue(action)
      ? 'The profile leaves no subject label that tells patients apart: it gives all of them one PatientID, so an import files them as one subject'
      : `The profile leaves no subject label: ${fate} PatientID, so an import fails each DICOM file`;
  const instead = basic
    ? 'leave PatientID out of "fields", so that it gets a pseudonym'
    : 'give PatientID "hash: true" and a "salt"';
  const message = `${problem}, unless --subject or a mapping gives the label. To keep patients apart, ${instead}, or give it 'replace-with: "{{ StudyCode }}"' and a lookup table.`;
  return [{ line: decisive?.line, message }];
}

/** Whether the action's result can be told without the element's value. */
function writesOwnValue(action: Action): boolean {
  if (action.kind !== 'regex-sub') return action.kind === 'replace-with';
  return action.substitutions.every(({ output, pattern }) =>
    [...output.matchAll(OUTPUT_VARIABLE)].every(([, name]) => !name || !pattern.groupNames.includes(name)),
  );
}

function variesByPatient(action: Action): boolean {
  if (action.kind === 'replace-with') return action.values.some((value) => value.includes('{{'));
  if (action.kind !== 'regex-sub') return false;
  const outputs = new Set(action.substitutions.map(({ output }) => output));
  return outputs.size > 1 || action.substitutions.some(({ variables }) => variables.length > 0);
}

function reviewCoverage(section: DicomSection): ProfileProblem[] {
  const index = new FieldIndex(section.fields, false);
  const fieldsOf = (tag: number): Field[] => index.naming(tag);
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
  warnOf(
    VIEWER.map(tagOf).filter(isLost),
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
