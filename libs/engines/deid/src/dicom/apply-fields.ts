// Carries out the actions of the fields that name an element, or fails the file.
import {
  breachOfVr,
  describeTag,
  DICOM_LIMITS,
  DicomError,
  formatTag,
  SPECIFIC_CHARACTER_SET,
  traitsOf,
  type DataElement,
  type DataSet,
  type Vr,
} from '@larmor/dicom';
import { transform } from '../actions/transform';
import { DeidError, ValueError } from '../errors';
import type { Action, Field } from '../profile/profile';
import { inserts, type Cursor } from './field-index';
import { giveReason, type FileContext } from './file-context';

/** Why an action makes no sense for a VR, if it does not. */
export function refusalFor(action: Action, vr: Vr): string | undefined {
  const { kind } = traitsOf(vr);
  if (action.kind === 'keep' || action.kind === 'remove' || vr === 'UN') return undefined;
  if (action.kind === 'replace-with')
    return kind === 'sequence' && action.values.join('')
      ? `a sequence can only be replaced with ''`
      : undefined;
  if (kind === 'sequence') return `"${action.kind}" cannot apply to a sequence; name the elements inside it`;
  if (kind === 'binary' || kind === 'tag')
    return `"${action.kind}" cannot apply to binary data (${vr}); use "remove"`;

  const isNumber = kind === 'number' || vr === 'DS' || vr === 'IS';
  if (action.kind === 'hash' && vr === 'UI') return '"hash" would not give a UID; use "hashuid"';
  if (isNumber && action.kind.startsWith('hash'))
    return `"${action.kind}" cannot apply to a number; use "jitter"`;
  if (action.kind.startsWith('increment') && (kind === 'number' || vr === 'TM'))
    return `"${action.kind}" needs a date, which VR ${vr} does not hold`;
  if (action.kind === 'jitter' && (vr === 'DA' || vr === 'DT' || vr === 'TM' || vr === 'UI'))
    return `"jitter" needs a number, not VR ${vr}; for dates, use "increment-date" with "jitter-date"`;
  return undefined;
}

/** Returns whether the element is there once all of its fields have applied, in order. */
export function applyFields(
  owner: DataSet,
  element: DataElement,
  cursors: Cursor[],
  { present, mayInsert }: { present: boolean; mayInsert: boolean },
  context: FileContext,
): boolean {
  for (const { field } of cursors) {
    const { action, settings } = field;
    // A regex that matches a sequence matches what is in it too, and that is where its action applies.
    if (element.items && field.pattern && refusalFor(action, 'SQ')) continue;
    if (context.reasons) giveReason(context, element, `${action.kind} (line ${field.line})`);
    if (action.kind === 'keep') continue;

    if (element.tag === SPECIFIC_CHARACTER_SET) owner.root.needsTranscoding = true;
    const hasValue = present && (element.items ?? element).length > 0;
    const isReplaced =
      action.kind === 'replace-with' && (present ? settings.replaceWithInsert : mayInsert && inserts(field));
    if (action.kind === 'remove') present = false;
    else if (hasValue || isReplaced) {
      changeElement(owner, element, field, context);
      present = true;
    }
  }
  return present;
}

function changeElement(owner: DataSet, element: DataElement, field: Field, context: FileContext): void {
  try {
    owner.setValues(element, newValues(owner, element, field, context));
    if (traitsOf(element.vr).kind === 'text') warnOfBreach(owner, element, context);
  } catch (error) {
    if (!(error instanceof ValueError || error instanceof DicomError)) throw error;
    const rule = `"${field.action.kind}" (profile line ${field.line})`;
    throw new DeidError(`${describeTag(element.tag)}: ${rule} failed, because ${error.message}.`);
  }
}

function newValues(owner: DataSet, element: DataElement, field: Field, context: FileContext): string[] {
  const { action } = field;
  const refusal = refusalFor(action, element.vr);

  if (refusal) throw new ValueError(refusal);
  if (action.kind === 'replace-with') return action.values;

  if (!element.isLoaded)
    throw new ValueError(
      `the value is larger than ${DICOM_LIMITS.textValueBytes / 2 ** 20} MB, or is binary and larger than ${DICOM_LIMITS.binaryValueBytes / 2 ** 20} MB`,
    );
  const values = owner.values(element);
  if (element.vr === 'UN' && values.some((value) => /(?![\t\n\f\r])\p{Cc}/u.test(value)))
    throw new ValueError('its VR is unknown and it holds binary data');

  // A private element is the same element in whichever block it sits.
  const name = element.creator ? `${element.creator} ${element.tag & 0xff}` : formatTag(element.tag);
  const { keys, patient, lookUp } = context;
  // Flywheel hashes several values as one, joined by commas.
  const joiner = action.kind === 'hash' ? ',' : action.kind === 'regex-sub' ? '\\' : undefined;
  return (joiner ? [values.join(joiner)] : values).map((value, index) =>
    transform(value, field, { keys, patient, lookUp, vr: element.vr, subject: `${name} ${index}` }),
  );
}

function warnOfBreach(owner: DataSet, element: DataElement, { warnings }: FileContext): void {
  for (const value of owner.values(element)) {
    const breach = breachOfVr(value, element.vr);
    if (breach)
      warnings.add(`The new value of ${describeTag(element.tag)} breaks the ${breach} of VR ${element.vr}.`);
  }
}
