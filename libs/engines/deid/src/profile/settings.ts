// The settings that a section gives and that a field may override.
import { parseDecimal } from '@larmor/dicom';
import { toTime } from '../actions/calendar';
import { checkDateFormat } from '../actions/date-format';
import { ValueError } from '../errors';
import type { Entry } from './entry';
import type { DateBound, Settings } from './profile';

export const DEFAULT_SETTINGS: Settings = {
  jitterRange: 2,
  jitterType: 'float',
  jitterDate: false,
  jitterUnit: 'days',
  hashDigits: 16,
  uidPrefixFields: 4,
  uidSuffixFields: 1,
  replaceWithInsert: true,
};

const MAX_SHIFT_DAYS = 366_000;

const READERS: Record<string, (entry: Entry) => Partial<Settings>> = {
  'date-increment': (entry) => ({ dateIncrement: number(entry, -MAX_SHIFT_DAYS, MAX_SHIFT_DAYS) ?? 0 }),
  'date-format': (entry) => ({ dateFormat: entry.parse(checkDateFormat) }),
  'datetime-format': (entry) => ({ datetimeFormat: entry.parse(checkDateFormat) }),
  'datetime-min': (entry) => ({ datetimeMin: entry.parse(parseBound, 'setting') }),
  'datetime-max': (entry) => ({ datetimeMax: entry.parse(parseBound, 'setting') }),
  'jitter-range': (entry) => ({ jitterRange: number(entry, 0, 1e15) }),
  'jitter-type': (entry) => ({ jitterType: entry.choice(['int', 'float']) }),
  'jitter-min': (entry) => ({ jitterMin: number(entry, -1e15, 1e15) }),
  'jitter-max': (entry) => ({ jitterMax: number(entry, -1e15, 1e15) }),
  'jitter-date': (entry) => ({ jitterDate: entry.boolean() }),
  'jitter-unit': (entry) => ({ jitterUnit: entry.choice(['days', 'weeks', 'years']) }),
  salt: (entry) => ({ salt: entry.text() || entry.refuse('"salt" is empty. Give it a value or remove it.') }),
  // Zero means the whole digest.
  'hash-digits': (entry) => ({ hashDigits: count(entry, 64) || 64 }),
  'uid-prefix-fields': (entry) => ({ uidPrefixFields: count(entry, 16) }),
  'uid-suffix-fields': (entry) => ({ uidSuffixFields: count(entry, 16) }),
  'uid-numeric-name': (entry) => ({ uidNumericName: entry.parse(checkUidRoot) }),
  'replace-with-insert': (entry) => ({ replaceWithInsert: entry.boolean() }),
};

export const SETTING_KEYS = Object.keys(READERS);

export function readSettings(entries: Map<string, Entry>, inherited: Settings): Settings {
  const settings = { ...inherited };
  for (const [key, entry] of entries) {
    const read = READERS[key === 'date-increment-override' ? 'date-increment' : key];
    for (const [name, value] of Object.entries(read?.(entry) ?? {}))
      if (value !== undefined) Object.assign(settings, { [name]: value });
  }
  if ((settings.jitterMin ?? -Infinity) > (settings.jitterMax ?? Infinity))
    (entries.get('jitter-min') ?? entries.get('jitter-max'))?.refuse('"jitter-min" is above "jitter-max".');
  return settings;
}

/** Takes a decimal comma, except where it could be a thousands separator. */
export function parseNumber(text: string): number | undefined {
  const plain = text.replace('\u2212', '-');
  if (/^[+-]?[1-9]\d{0,2},\d{3}$/.test(plain))
    throw new ValueError('its comma could mark decimals or thousands; write it with a point or without');
  return parseDecimal(plain.replace(',', '.'));
}

function number(entry: Entry, min: number, max: number): number | undefined {
  return entry.parse((text) => {
    const value = parseNumber(text);
    if (value === undefined) throw new ValueError('it must be a number');
    if (value < min || value > max) throw new ValueError(`it must be between ${min} and ${max}`);
    return value;
  }, 'setting');
}

function count(entry: Entry, max: number): number | undefined {
  return entry.parse((text) => {
    if (/^\d+$/.test(text) && Number(text) <= max) return Number(text);
    throw new ValueError(`it must be a whole number from 0 to ${max}`);
  });
}

function parseBound(text: string): DateBound {
  const [, amount, unit] = /^([+-]?\d{1,5}) ?(day|week|year)s?$/i.exec(text.toLowerCase()) ?? [];
  if (unit === 'year') return { years: Number(amount), days: 0 };
  if (unit) return { years: 0, days: Number(amount) * (unit === 'week' ? 7 : 1) };
  const [, ...parts] = /^(\d{4})-?(\d\d)-?(\d\d)$/.exec(text) ?? [];
  const time = parts.length > 0 ? toTime(parts.map(Number)) : undefined;
  if (time === undefined)
    throw new ValueError('it must be a date such as 19400101 or an offset such as -80years');
  return { time };
}

function checkUidRoot(text: string): string {
  if (/^[0-2](\.(0|[1-9]\d*))+$/.test(text) && text.length <= 36) return text;
  throw new ValueError('it must be a UID root of at most 36 characters, such as 1.2.840.99999');
}
