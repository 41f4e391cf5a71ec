// Reads a date in some written form and writes another date in the same form.
import type { Vr } from '@larmor/dicom';
import { ValueError } from '../errors';
import { DAY_MS, digits, toParts, toTime } from './calendar';

export interface WrittenDate {
  time: number;
  /** Keeps the original's precision, fraction of a second and time zone. */
  rewrite(time: number): string;
}

const DICOM_FORM =
  /^(\d{4})(\d\d)?(\d\d)?(\d\d)?(\d\d)?(\d\d)?((?<=^\d{14})\.\d{1,6})?([+-](?:0\d|1[0-4])[0-5]\d)?$/;
const ISO_FORM =
  /^(\d{4})[-/](\d\d)[-/](\d\d)(?:[T ](\d\d):(\d\d)(?::(\d\d)(\.\d+)?)?(Z|[+-]\d\d(?::?\d\d)?)?)?$/;

/** DA or DT (PS3.5 6.2). ACR-NEMA's YYYY.MM.DD is read too, and written in today's form. */
export function readDicomDate(text: string, vr?: Vr): WrittenDate | undefined {
  // Only DT may stop early. A short DA could be YYMMDD, which a shift of YYYYMM might leave as it is.
  if (vr === 'DA' && !/^[\d.]{8}/.test(text)) return undefined;
  return readFixed(text.replace(/^(\d{4})\.(\d\d)\.(\d\d)$/, '$1$2$3'), DICOM_FORM, []);
}

/** ISO 8601, or the same with slashes. With the year last, day and month could be either way round. */
export function readIsoDate(text: string): WrittenDate | undefined {
  return readFixed(
    text,
    ISO_FORM,
    [''].concat(
      [4, 7, 10].map((at) => text.charAt(at)),
      ':',
      ':',
    ),
  );
}

function readFixed(text: string, form: RegExp, separators: string[]): WrittenDate | undefined {
  const match = form.exec(text);
  if (!match) return undefined;
  const parts = match.slice(1, 7).filter(Boolean).map(Number);
  const time = toTime(parts);
  if (time === undefined) return undefined;
  const write = (part: number, at: number): string => (separators[at] ?? '') + digits(part, at === 0 ? 4 : 2);
  const tail = (match[7] ?? '') + (match[8] ?? '');
  return { time, rewrite: (shifted) => toParts(shifted).slice(0, parts.length).map(write).join('') + tail };
}

export const MONTHS =
  'January February March April May June July August September October November December'.split(' ');
const WEEKDAYS = 'Sunday Monday Tuesday Wednesday Thursday Friday Saturday'.split(' ');
const short = (name: string): string => name.slice(0, 3);

interface Code {
  pattern: string;
  /** Left out for a code whose text a shift does not change. */
  write?(parts: number[], time: number): string;
}

const dayOfYear = (parts: number[], time: number): number =>
  Math.floor((time - toTime([parts[0]!])!) / DAY_MS);
const weekday = (time: number): number => new Date(time).getUTCDay();
const twoDigits = (at: number, pattern: string): Code => ({
  pattern,
  write: (parts) => digits(parts[at]!, 2),
});
const week = (firstDay: number): Code => ({
  pattern: String.raw`[0-5]?\d`,
  write: (parts, time) =>
    digits(Math.floor((dayOfYear(parts, time) + 7 - ((weekday(time) + 7 - firstDay) % 7)) / 7), 2),
});

// The strftime codes of C89 in its "C" locale, and Python's %f and %z.
const CODES: Record<string, Code> = {
  Y: { pattern: String.raw`\d{4}`, write: (parts) => digits(parts[0]!, 4) },
  y: { pattern: String.raw`\d\d`, write: (parts) => digits(parts[0]! % 100, 2) },
  m: twoDigits(1, '1[0-2]|0?[1-9]'),
  d: twoDigits(2, String.raw`3[01]|[12]\d|0?[1-9]`),
  H: twoDigits(3, String.raw`2[0-3]|[01]?\d`),
  M: twoDigits(4, String.raw`[0-5]?\d`),
  S: twoDigits(5, String.raw`60|[0-5]?\d`),
  I: { pattern: '1[0-2]|0?[1-9]', write: (parts) => digits(parts[3]! % 12 || 12, 2) },
  p: { pattern: 'AM|PM', write: (parts) => (parts[3]! < 12 ? 'AM' : 'PM') },
  B: { pattern: MONTHS.join('|'), write: (parts) => MONTHS[parts[1]! - 1]! },
  b: { pattern: MONTHS.map(short).join('|'), write: (parts) => short(MONTHS[parts[1]! - 1]!) },
  A: { pattern: WEEKDAYS.join('|'), write: (_, time) => WEEKDAYS[weekday(time)]! },
  a: { pattern: WEEKDAYS.map(short).join('|'), write: (_, time) => short(WEEKDAYS[weekday(time)]!) },
  w: { pattern: '[0-6]', write: (_, time) => String(weekday(time)) },
  j: { pattern: String.raw`\d{1,3}`, write: (parts, time) => digits(dayOfYear(parts, time) + 1, 3) },
  U: week(0),
  W: week(1),
  f: { pattern: String.raw`\d{1,6}` },
  z: { pattern: String.raw`Z|[+-]\d\d:?\d\d` },
  Z: { pattern: '[A-Z]{1,5}' },
  '%': { pattern: '%' },
};
const SHORTHANDS: Record<string, string> = {
  '%c': '%a %b %d %H:%M:%S %Y',
  '%x': '%m/%d/%y',
  '%X': '%H:%M:%S',
};

/** Returns the format with its shorthands spelt out. */
export function checkDateFormat(text: string): string {
  const format = text.replace(/%./g, (code) => SHORTHANDS[code] ?? code);
  const codes = [...format.matchAll(/%(.?)/gs)].map(([, code]) => code!).filter((code) => code !== '%');
  const unknown = codes.find((code) => !CODES[code]);
  if (unknown !== undefined) throw new ValueError(`%${unknown} is not a strftime code`);
  if (new Set(codes).size < codes.length) throw new ValueError('it uses a code twice');
  if (!codes.some((code) => 'YymdbBj'.includes(code))) throw new ValueError('it needs codes such as %Y%m%d');
  if (/[UW]/.test(codes.join('')) && !/[dj]/.test(codes.join('')))
    throw new ValueError('a week needs %d or %j too');
  return format;
}

export function readFormattedDate(text: string, format: string): WrittenDate | undefined {
  const source = format.replace(/%(.)|\s+|[^\w%]/gs, (literal, code?: string) => {
    if (!code) return literal.trim() ? `\\${literal}` : '\\s+';
    return code === '%' ? code : `(?<${code}>${CODES[code]!.pattern})`;
  });
  const found = new RegExp(`^${source}$`, 'i').exec(text)?.groups;
  const time = found && timeOf(found);
  if (time === undefined) return undefined;
  const write = (code: string, shifted: number): string =>
    CODES[code]!.write?.(toParts(shifted), shifted) ?? found![code] ?? code;
  return { time, rewrite: (shifted) => format.replace(/%(.)/gs, (_, code: string) => write(code, shifted)) };
}

function timeOf({
  Y,
  y,
  m,
  b,
  B,
  d,
  j,
  H,
  I,
  p,
  M,
  S,
}: Record<string, string | undefined>): number | undefined {
  // POSIX puts two-digit years from 69 in the twentieth century.
  const year = Y ?? (y === undefined ? 1900 : Number(y) + (Number(y) < 69 ? 2000 : 1900));
  const name = (b ?? B)?.toLowerCase();
  const month = name ? MONTHS.findIndex((one) => one.toLowerCase().startsWith(name)) + 1 : (m ?? 1);
  const hour = I ? (Number(I) % 12) + (p?.toUpperCase() === 'PM' ? 12 : 0) : (H ?? 0);
  const time = toTime([year, month, d ?? 1, hour, M ?? 0, S ?? 0].map(Number));
  return time !== undefined && j && !d ? time + (Number(j) - 1) * DAY_MS : time;
}
