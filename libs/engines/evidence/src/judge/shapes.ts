// What can be told of a value from its form alone.

export interface FoundDate {
  text: string;
  /** As YYYYMMDD. There are several where day and month may be either way round, or the century is missing. */
  readings: string[];
}

const PLACEHOLDER =
  /^(anon(ym(ous|i[sz]ed))?|removed|redacted|de-?identified|unknown|undefined|none|null|n\.?\/?a\.?|nn|no ?name|empty|about:blank|x+|0+|)$/i;
const STUDY_CODE = /^(sub(j(ect)?)?|anon(ymous)?|case|participant|study)[-_ ]?[a-z]{0,3}\d{1,5}$/i;
const UID = /(?<!\d\.?)(?=[\d.]{16})[012](?:\.\d+){2,}/g;
const HASH =
  /(?<![a-z\d])(?:[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}|(?=\d*[a-f])(?=[a-f]*\d)[\da-f]{12,64})(?![a-z\d])/gi;
const SUFFIX =
  /\.(?:(?:[A-Z]{2,8}\.)?dcm|dicom|ima|zip|tar|t?gz|nii|hdr|json|[ct]sv|txt|md|log|xml|ya?ml|bvals?|bvecs?|xlsx|pdf|png|jpe?g)(?![A-Za-z\d])/g;
const DECIMAL = /(?<![\d.])\d+\.\d+(?:e[-+]?\d+)?(?![\d.]*\d)/gi;

const MONTHS = 'jan feb mar apr may jun jul aug sep oct nov dec'.split(' ');
const NAME = `(?<![a-z])(?:jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?|sep(?:t|tember)?|oct(?:ober)?|nov(?:ember)?|dec(?:ember)?)`;
const YEAR = '(?:18|19|20)\\d\\d';
const TIME = '(?:[T _]\\d\\d[:_-]?\\d\\d(?:[:_-]?\\d\\d(?:\\.\\d+)?)?(?:Z|[+-]\\d\\d:?\\d\\d)?)?';
const DATE = new RegExp(
  `(?<!\\d\\.?)(?:${[
    `(?<compact>\\d{8})(?:\\d{4}(?:\\d\\d(?:\\.\\d+)?)?(?:[+-]\\d{4})?|${TIME})`,
    `(?<y1>${YEAR})[-/._年](?<m1>\\d\\d?|${NAME})[-/._月](?<d1>\\d\\d?)日?${TIME}`,
    `(?<first>\\d\\d?)[-/._](?<second>\\d\\d?)[-/._](?<y2>${YEAR})`,
    `(?<first2>\\d\\d?)/(?<second2>\\d\\d?)/(?<y3>\\d\\d)(?!/)`,
    `(?<d4>\\d\\d?)(?:st|nd|rd|th)?[-._ ]{0,2}(?<m4>${NAME})[-.,_ ]{0,2}(?<y4>${YEAR}|\\d\\d)`,
    `(?<m5>${NAME})[-._ ]{0,2}(?<d5>\\d\\d?)(?:st|nd|rd|th)?[-,_ ]{1,2}(?<y5>${YEAR})`,
  ].join('|')})(?!\\d)`,
  'gi',
);

/** What tools write in place of a value. */
export function isPlaceholder(value: string): boolean {
  return (
    value.length <= 64 &&
    value.split(/[\s^=]+/).every((part) => PLACEHOLDER.test(part) || /^[-_.*?]+$/.test(part))
  );
}

/** Has the form of a pseudonym, or of what `hash` gives. */
export function isHash(value: string): boolean {
  return /^(?=\d*[a-f])[\da-f]{16,64}$/i.test(value);
}

export function isStudyCode(value: string): boolean {
  return STUDY_CODE.test(value);
}

/** Registered by the standard, or of the form that a built-in profile or `hashuid` gives. */
export function isHarmlessUid(uid: string): boolean {
  if (uid.startsWith('1.2.840.10008.') || /(\.[1-9]\d{5}){5}(\.|$)/.test(uid)) return true;
  if (!/^2\.25\.\d{1,39}$/.test(uid)) return false;
  // Version 8 and the usual variant (RFC 9562 4), which scanners do not use.
  const uuid = BigInt(uid.slice(5));
  return ((uuid >> 76n) & 0xfn) === 8n && ((uuid >> 62n) & 3n) === 2n;
}

/** The UIDs in a text, and the text without them, any hash or a file's suffix. */
export function withoutCodes(text: string): { uids: string[]; rest: string } {
  return {
    uids: text.match(UID) ?? [],
    rest: text.replace(UID, ' ').replace(HASH, ' ').replace(SUFFIX, ' '),
  };
}

export function withoutDecimals(text: string): string {
  return text.replace(DECIMAL, ' ');
}

/** The full dates in a text, and the text without them. */
export function withoutDates(text: string): { dates: FoundDate[]; rest: string } {
  const dates: FoundDate[] = [];
  const rest = text.replace(DATE, (match: string, ...others: unknown[]) => {
    const readings = readingsOf(others.at(-1) as Record<string, string | undefined>);
    if (readings.length === 0) return match;
    dates.push({ text: match, readings });
    return ' ';
  });
  return { dates, rest };
}

/** Of a DA or DT value, as YYYYMMDD or as much of it as there is. Undefined for a dummy, and for a year alone. */
export function dayOf(value: string): string | undefined {
  const day = /^\d{6}(\d\d)?/.exec(value.replace(/^(\d{4})[.-](\d\d)[.-]/, '$1$2'))?.[0];
  return day && !isDummyDay(day) ? day : undefined;
}

export function isDummyDay(day: string): boolean {
  return day < '1880' || day === '19000101' || day.startsWith('9999');
}

function readingsOf(parts: Record<string, string | undefined>): string[] {
  const { compact, first = parts.first2, second = parts.second2 } = parts;
  const year = parts.y1 ?? parts.y2 ?? parts.y3 ?? parts.y4 ?? parts.y5 ?? '';
  const eitherWay = (y: string, a: string, b: string): string[][] => [
    [y, a, b],
    [y, b, a],
  ];
  const orders = compact
    ? [
        [compact.slice(0, 4), compact.slice(4, 6), compact.slice(6)],
        ...eitherWay(compact.slice(4), compact.slice(0, 2), compact.slice(2, 4)),
      ]
    : first && second
      ? eitherWay(year, first, second)
      : [[year, parts.m1 ?? parts.m4 ?? parts.m5 ?? '', parts.d1 ?? parts.d4 ?? parts.d5 ?? '']];
  return orders
    .flatMap(([y = '', m = '', d = '']) => {
      const month = String(MONTHS.indexOf(m.slice(0, 3).toLowerCase()) + 1 || m).padStart(2, '0');
      return (y.length === 2 ? [`19${y}`, `20${y}`] : [y]).map((whole) => whole + month + d.padStart(2, '0'));
    })
    .filter((day) => /^(18|19|20)\d\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])$/.test(day));
}
