import type { FieldType, FieldTypes } from '@larmor/fields';
import { didYouMean } from '@larmor/text';
import { PatternError } from './pattern-error';

export interface Field {
  /** In its full form and proper letter case. */
  name: string;
  type: FieldType;
}

/** One file's value for a field, by the field's full name. Null and undefined both mean that it has none. */
export type Values = (name: string) => unknown;

export interface FieldSet {
  find(typed: string): Field | undefined;
  /** For suggestions. */
  names(): string[];
}

const SHORT_NAMES = new Map(
  Object.entries({
    sub: 'subject.label',
    subject: 'subject.label',
    'subject.code': 'subject.label',
    ses: 'session.label',
    session: 'session.label',
    acq: 'acquisition.label',
    acquisition: 'acquisition.label',
    project: 'project.label',
    group: 'group.label',
    file: 'file.name',
  }),
);

/** A name that ends in `.*` stands for any key below it, which keeps the letter case that it was typed in. */
export function fieldSet(types: FieldTypes): FieldSet {
  const known = new Map(Object.entries(types));
  return {
    names: () => [...known.keys()],
    find(typed) {
      const lowered = typed.toLowerCase();
      const name = SHORT_NAMES.get(lowered) ?? lowered.replace(/^(\w+)\.id$/, '$1._id');
      const type = known.get(name);
      if (type && !name.endsWith('*')) return { name, type };
      const [, stem = '', key] = /^(\w+\.\w+\.)(.+)$/s.exec(typed) ?? [];
      const below = known.get(`${stem.toLowerCase()}*`);
      return below && { name: stem.toLowerCase() + key, type: below };
    },
  };
}

/** Part of a field set: several names, with spaces between, of one type. */
export function typed(type: FieldType, names: string): FieldTypes {
  return Object.fromEntries(names.split(' ').map((name) => [name, type]));
}

export function requireField(fields: FieldSet, typed: string): Field {
  const field = fields.find(typed.trim());
  if (!field)
    throw new PatternError(
      `There is no field "${typed.trim()}" here.${didYouMean(typed.trim(), fields.names())}`,
    );
  return field;
}

/** Follows dotted keys, in any letter case where the exact one is not there. Through a list, it gives a list. */
export function valueAt(root: unknown, path: string): unknown {
  return path.split('.').reduce(member, root);
}

function member(value: unknown, key: string): unknown {
  if (typeof value !== 'object' || value === null) return undefined;
  if (Array.isArray(value)) {
    if (/^\d+$/.test(key)) return value[Number(key)];
    const found = value.flatMap((each) => member(each, key) ?? []);
    return found.length > 0 ? found : undefined;
  }
  const name = Object.hasOwn(value, key)
    ? key
    : Object.keys(value).find((each) => each.toLowerCase() === key.toLowerCase());
  return name === undefined ? undefined : (value as Record<string, unknown>)[name];
}

export function asText(value: unknown): string {
  if (value === null || value === undefined) return '';
  if (value instanceof Date) return value.toISOString();
  if (Array.isArray(value)) return value.map(asText).join('_');
  return typeof value === 'object' ? JSON.stringify(value) : String(value);
}

/** NaN unless it is, or reads as, a plain decimal number. */
export function asNumber(value: unknown): number {
  if (typeof value === 'number') return value;
  return typeof value === 'string' && /^\s*[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?\s*$/i.test(value)
    ? Number(value)
    : NaN;
}
