// The ways in which a cell's text can be a value. Each gives the text that DuckDB reads as that value, or nothing.
export type CellType = 'BOOLEAN' | 'BIGINT' | 'DOUBLE' | 'DATE' | 'TIMESTAMP' | 'TIMESTAMP WITH TIME ZONE';

export interface Reading {
  type: CellType;
  /** Where the same text could mean two things, which one this takes it for. */
  convention?: 'point' | 'comma' | 'day-first' | 'month-first';
  read(text: string): string | undefined;
}

/** In lower case. They are null in a column of numbers, dates or truth values, and stay as they are in one of text. */
export const MISSING = [
  'na',
  'n/a',
  'n.a.',
  'nan',
  'null',
  'none',
  '.',
  '-',
  '–',
  '—',
  '#n/a',
  '#div/0!',
  '#value!',
  '#num!',
  '#ref!',
];

/** A double keeps this many. A longer number is most likely an identifier. */
const MAX_DIGITS = 15;
const MONTHS = 'january february march april may june july august september october november december'.split(
  ' ',
);

function numberReader(decimal: string, groups: string): Reading['read'] {
  // No leading zero, so that 007 stays text.
  const whole = `0|[1-9]\\d*|[1-9]\\d{0,2}(?:[${groups}]\\d{3})+`;
  const pattern = new RegExp(`^([-+−]?)(${whole})?(?:[${decimal}](\\d+))?([eE][-+]?\\d{1,3})?$`);
  return (text) => {
    const [, sign, grouped = '', fraction, exponent = ''] = pattern.exec(text) ?? [];
    const digits = grouped.replace(/\D/g, '');
    if ((!digits && !fraction) || digits.length > MAX_DIGITS) return undefined;
    // 12E3 is more often a well or a code than a number, and +4930123456 a telephone.
    if (!fraction && (/^e\d/i.test(exponent) || (sign === '+' && digits.length > 6))) return undefined;
    const number = `${sign && sign !== '+' ? '-' : ''}${digits || 0}${fraction ? `.${fraction}` : ''}${exponent}`;
    return Number.isFinite(Number(number)) ? number : undefined;
  };
}

const TIME =
  /(?:T|,? +)(\d{1,2}):(\d\d)(?::(\d\d)([.,]\d{1,9})?)? ?([ap]m)? ?(Z|UTC|[+-](?:0\d|1[0-4])(?::?[0-5]\d)?)?$/i;

function dateOf(text: string, dayFirst: boolean): string | undefined {
  const iso = /^(\d{4})([-/.])(\d\d?)\2(\d\d?)$/.exec(text);
  const plain = /^(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4})$/.exec(text);
  const named = /^(?:(\d\d?)\.?[- ]([a-z]{3,9})\.?|([a-z]{3,9})\.? (\d\d?)),?[- ](\d{4})$/i.exec(text);
  const name = (named?.[2] ?? named?.[3] ?? '?').toLowerCase();
  const [year = NaN, month = NaN, day = NaN] = (
    iso
      ? [iso[1], iso[3], iso[4]]
      : plain
        ? [plain[4], plain[dayFirst ? 3 : 1], plain[dayFirst ? 1 : 3]]
        : [named?.[5], MONTHS.findIndex((each) => each.startsWith(name)) + 1, named?.[1] ?? named?.[4]]
  ).map(Number);
  const date = new Date(Date.UTC(year, month - 1, day));
  return year >= 1000 && date.getUTCMonth() === month - 1 && date.getUTCDate() === day
    ? date.toISOString().slice(0, 10)
    : undefined;
}

function timeReader(dayFirst: boolean, zoned: boolean): Reading['read'] {
  return (text) => {
    const {
      index,
      1: hour = '0',
      2: minute = '00',
      3: second = '00',
      4: fraction = '',
      5: half,
      6: zone,
    } = TIME.exec(text) ?? ({} as Partial<RegExpExecArray>);
    const date = dateOf(text.slice(0, index), dayFirst);
    if (
      !date ||
      zoned !== Boolean(zone) ||
      Number(hour) > (half ? 12 : 23) ||
      Number(minute) > 59 ||
      Number(second) > 59
    )
      return undefined;
    const hours = half ? (Number(hour) % 12) + (/p/i.test(half) ? 12 : 0) : Number(hour);
    const offset = zone?.replace(/^(z|utc)$/i, '+00') ?? '';
    return `${date} ${String(hours).padStart(2, '0')}:${minute}:${second}${fraction.replace(',', '.')}${offset}`;
  };
}

const SPACES = "\u00a0\u202f\u2009 '’";
const NUMBERS = { point: numberReader('.', `,${SPACES}`), comma: numberReader(',', `.${SPACES}`) };
const DECIMAL_SIGNS = ['point', 'comma'] as const;
const DAY_ORDERS = ['day-first', 'month-first'] as const;

/** Within a convention, the narrower type comes first. */
export const READINGS: Reading[] = [
  { type: 'BOOLEAN', read: (text) => (/^(true|false)$/i.test(text) ? text.toLowerCase() : undefined) },
  ...DECIMAL_SIGNS.flatMap((convention): Reading[] => [
    { type: 'BIGINT', convention, read: (text) => /^-?\d+$/.exec(NUMBERS[convention](text) ?? '')?.[0] },
    { type: 'DOUBLE', convention, read: NUMBERS[convention] },
  ]),
  ...DAY_ORDERS.flatMap((convention): Reading[] => [
    { type: 'DATE', convention, read: (text) => dateOf(text, convention === 'day-first') },
    { type: 'TIMESTAMP', convention, read: timeReader(convention === 'day-first', false) },
    { type: 'TIMESTAMP WITH TIME ZONE', convention, read: timeReader(convention === 'day-first', true) },
  ]),
];

export function isMissing(text: string): boolean {
  return text.length < 8 && (text === '' || MISSING.includes(text.toLowerCase()));
}

/** No number or date is longer, so longer text need not be tried. */
export const MAX_VALUE_LENGTH = 64;

export function isValue(text: string): boolean {
  return text.length <= MAX_VALUE_LENGTH && READINGS.some(({ read }) => read(text) !== undefined);
}
