// Times as people type them and as DICOM and JSON hold them. One without a zone is in UTC.
import { PatternError } from './pattern-error';

/** From `start` up to, but not including, `end`, in milliseconds. */
export interface Period {
  start: number;
  end: number;
}

const TIME =
  /^(\d{4})(?:[-/.]?(\d\d)(?:[-/.]?(\d\d)(?:[T _]?(\d\d)(?:[:_-]?(\d\d)(?:[:_-]?(\d\d)(?:\.(\d+))?)?)?\s*(Z|[+-]\d\d:?\d\d)?)?)?)?$/i;

/** All the time that the text covers, to the precision given: `2024-03` is that month. */
export function parsePeriod(text: string): Period | undefined {
  const [, ...groups] = TIME.exec(text.trim()) ?? [];
  const given = groups.slice(0, 6).filter(Boolean).map(Number);
  if (given.length === 0) return undefined;
  const [fraction, zone = 'Z'] = groups.slice(6);
  const instant = ([year = 0, month = 1, day = 1, hour = 0, minute = 0, second = 0]: number[]): Date => {
    const date = new Date(Date.UTC(2000, 0, 1, hour, minute, second));
    return new Date(date.getTime() - Date.UTC(2000, 0) + new Date(0).setUTCFullYear(year, month - 1, day));
  };
  const first = instant(given);
  if (!first.toISOString().replace(/\D/g, '').startsWith(groups.slice(0, 6).join(''))) return undefined;

  const digits = zone.replace(/\D/g, '').padEnd(4, '0');
  const offset =
    (zone.startsWith('-') ? -60_000 : 60_000) * (60 * Number(digits.slice(0, 2)) + Number(digits.slice(2)));
  const start = first.getTime() - offset + Number(fraction?.slice(0, 3).padEnd(3, '0') ?? 0);
  const next = instant(given.with(-1, (given.at(-1) ?? 0) + 1)).getTime() - offset;
  return { start, end: fraction ? start + 10 ** Math.max(0, 3 - fraction.length) : next };
}

export function asInstant(value: unknown): number | undefined {
  if (value instanceof Date) return value.getTime();
  return typeof value === 'string' ? parsePeriod(value)?.start : undefined;
}

const MONTHS = 'January February March April May June July August September October November December'.split(
  ' ',
);
const DAYS = 'Sunday Monday Tuesday Wednesday Thursday Friday Saturday'.split(' ');
const pad = (number: number, width = 2): string => String(number).padStart(width, '0');

const CODES: Record<string, (date: Date) => string | undefined> = {
  Y: (date) => pad(date.getUTCFullYear(), 4),
  y: (date) => pad(date.getUTCFullYear() % 100),
  m: (date) => pad(date.getUTCMonth() + 1),
  d: (date) => pad(date.getUTCDate()),
  j: (date) => pad(Math.floor((date.getTime() - Date.UTC(date.getUTCFullYear(), 0)) / 86_400_000) + 1, 3),
  H: (date) => pad(date.getUTCHours()),
  I: (date) => pad(date.getUTCHours() % 12 || 12),
  p: (date) => (date.getUTCHours() < 12 ? 'AM' : 'PM'),
  M: (date) => pad(date.getUTCMinutes()),
  S: (date) => pad(date.getUTCSeconds()),
  f: (date) => pad(date.getUTCMilliseconds() * 1000, 6),
  B: (date) => MONTHS[date.getUTCMonth()],
  b: (date) => MONTHS[date.getUTCMonth()]?.slice(0, 3),
  A: (date) => DAYS[date.getUTCDay()],
  a: (date) => DAYS[date.getUTCDay()]?.slice(0, 3),
  F: (date) => strftime(date, '%Y-%m-%d'),
  T: (date) => strftime(date, '%H:%M:%S'),
  z: () => '+0000',
  Z: () => 'UTC',
  '%': () => '%',
};

export function strftime(date: Date, format: string): string {
  return format.replace(/%(.?)/gs, (_, code: string) => {
    const text = CODES[code]?.(date);
    if (text === undefined)
      throw new PatternError(`%${code} is not a time code. These are: %${Object.keys(CODES).join(' %')}.`);
    return text;
  });
}
