// What each action makes of one value, whether it comes from an element, a cell, a JSON string or a name.
import type { Vr } from '@larmor/dicom';
import { ValueError } from '../errors';
import type { Field, Substitution } from '../profile/profile';
import { hashText, hashUid } from './hash';
import { jitter } from './jitter';
import type { Keys } from './keys';
import { shiftDate } from './shift-date';
import { substitute } from './substitute';

export interface ValueContext {
  keys: Keys;
  /** Tells patients apart, for keyed draws. */
  patient: string;
  /** Tells elements or columns apart, for keyed draws. */
  subject: string;
  vr?: Vr;
  /** For a field that `followsImages`. */
  shiftDays?(): number;
  /** The value of another field that an `output` names. */
  lookUp(variable: string): string;
}

/** Throws ValueError. An empty value stays empty under every action but `replace-with`. */
export function transform(value: string, { action, settings }: Field, context: ValueContext): string {
  if (action.kind === 'replace-with') return action.values.join('\\');
  if (value === '') return value;
  switch (action.kind) {
    case 'keep':
      return value;
    case 'remove':
      return '';
    case 'hash':
      return hashText(value, settings);
    case 'hashuid':
      return hashUid(value, settings);
    case 'increment-date':
      return shiftDate(value, 'date', settings, context);
    case 'increment-datetime':
      return shiftDate(value, 'datetime', settings, context);
    case 'jitter':
      return jitter(value, settings, context);
    case 'regex-sub': {
      const result = applySubstitutions(value, action.substitutions, context);
      if (result === undefined) throw new ValueError('the value matches no "input-regex"');
      return result;
    }
  }
}

export function applySubstitutions(
  text: string,
  rules: Substitution[],
  context: ValueContext,
): string | undefined {
  return substitute(text, rules, context.lookUp, (value, group) =>
    transform(value, group, { ...context, vr: undefined, subject: group.name }),
  );
}
