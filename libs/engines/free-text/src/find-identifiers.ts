import { findDates } from './dates';
import type { Finding, Span } from './finding';
import { findNumbers } from './numbers';
import { findProperNames } from './names/proper-names';
import { wordsOf } from './words';

export interface Reading {
  /** For text that a machine wrote, such as a coil's name: only what plainly identifies counts, not what is unknown. */
  isTechnical?: boolean;
  /** Further words that are safe, as `folded` gives them. */
  keptWords?: ReadonlySet<string>;
}

const SEPARATORS = /[\s_^,;:./|-]/;
/** A house number or a postcode, once the name beside it has gone. */
const NUMBER_BEFORE = /(?<![\w.,/-])\d{1,6}(?:st|nd|rd|th|[a-d])?,?[ _](?:(?:[nesw] )?\d{1,3})?$/i;
const NUMBERS_AFTER =
  /^(?:\.?,? ?(?:[a-z]{1,2}\d[a-z\d]? \d[a-z]{2}|\d{4} [a-z]{2}(?! ?\w)|(?:no\.? )?\d{1,5}(?:[-/]\d{1,4}|[a-d])?|i{1,3})(?![\w%]|[.,]\d| ?(?:mm|cm|ml|mg|min)\b)){1,4}/i;

/** In order, and none overlaps another. */
export function findIdentifiers(text: string, { isTechnical = false, keptWords }: Reading = {}): Finding[] {
  // Of the same length, so that positions hold.
  const plain = text
    .replace(/[\uff01-\uff5e]/g, (wide) => String.fromCharCode(wide.charCodeAt(0) - 0xfee0))
    .replace(/[\u2010-\u2015\u2212]/g, '-')
    .replace(/[\u00a0\u2009\u202f\u3000\t]/g, ' ');
  const patterns = /[\d@.([/\\]|ninet|hundred|arian| dot |first|second|third|th\b/i.test(plain)
    ? [...findDates(plain, isTechnical), ...findNumbers(plain, isTechnical)].filter(
        ({ start, end }) => !keptWords?.has(plain.slice(start, end).toLowerCase()),
      )
    : [];
  const rest = blanked(plain, merged(plain, patterns));
  const names = findProperNames(rest, wordsOf(rest, keptWords), isTechnical);
  return merged(plain, [...patterns, ...names.map((finding) => withNumbers(rest, finding))]);
}

export function cleanFreeText(text: string, reading?: Reading): string {
  return withoutSpans(text, findIdentifiers(text, reading));
}

function blanked(text: string, spans: Span[]): string {
  let [result, at] = ['', 0];
  for (const { start, end } of spans)
    [result, at] = [result + text.slice(at, start) + '\0'.repeat(end - start), end];
  return result + text.slice(at);
}

function withNumbers(text: string, finding: Finding): Finding {
  const { start, end, kind } = finding;
  const [before = ''] = NUMBER_BEFORE.exec(text.slice(Math.max(0, start - 16), start)) ?? [];
  const [ordinal = ''] =
    (kind === 'address' && /\d{1,3}$/.exec(text.slice(Math.max(0, start - 3), start))) || [];
  const [after = ''] = NUMBERS_AFTER.exec(text.slice(end, end + 40)) ?? [];
  // One digit beside a name is a counter or a grade, as in "lesion 1".
  const lengthOf = (number: string): number =>
    kind !== 'address' && /^\D*\d\W*$/.test(number) ? 0 : number.length;
  return { kind, start: start - lengthOf(before || ordinal), end: end + lengthOf(after) };
}

/** The words of one name become one finding. Where two overlap, the earlier says what it is. */
function merged(text: string, findings: Finding[]): Finding[] {
  const result: Finding[] = [];
  for (const finding of findings.toSorted((a, b) => a.start - b.start || b.end - a.end)) {
    const last = result.at(-1);
    const isSame =
      last?.kind === finding.kind && /^[ .,'’^-]{0,2}$/.test(text.slice(last.end, finding.start));
    if (last && (finding.start < last.end || isSame)) last.end = Math.max(last.end, finding.end);
    else result.push({ ...finding });
  }
  return result;
}

/** Closes each gap with one of the separators that stood beside it, so that "t1_smith_sag" becomes "t1_sag". */
export function withoutSpans(text: string, spans: Span[]): string {
  if (spans.length === 0) return text;
  const pieces: string[] = [];
  let at = 0;
  for (const { start, end } of spans.toSorted((a, b) => a.start - b.start)) {
    if (start >= at) pieces.push(text.slice(at, start));
    at = Math.max(at, end);
  }
  let [result, pending] = ['', ''];
  for (const [index, piece] of [...pieces, text.slice(at)].entries()) {
    let [from, to] = [0, piece.length];
    while (index > 0 && from < to && SEPARATORS.test(piece[from]!)) from++;
    while (index < pieces.length && to > from && SEPARATORS.test(piece[to - 1]!)) to--;
    pending += piece.slice(0, from);
    if (from === to) continue;
    const isEmptied = '([<'.includes(result.at(-1) ?? ' ') && ')]>'.includes(piece[from]!);
    result = isEmptied
      ? result.slice(0, -1).trimEnd() + piece.slice(from + 1, to)
      : result + (result && jointFor(pending)) + piece.slice(from, to);
    pending = piece.slice(to);
  }
  return result.trim();
}

function jointFor(separators: string): string {
  return (
    /\r?\n/.exec(separators)?.[0] ??
    /[.,;] /.exec(separators)?.[0] ??
    (separators.includes('_') && !separators.includes(' ') ? '_' : ' ')
  );
}
