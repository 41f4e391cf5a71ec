// Finds names, IDs and dates in free text, in any letter case and however their parts are separated.
import { MONTHS } from '../actions/date-format';

const MAX_TERM_LENGTH = 256;
const MAX_REMEMBERED = 256;
/** A term this long is found inside a longer word too; a shorter one would be found by chance. */
const DISTINCTIVE_LETTERS = 5;
const DISTINCTIVE_LENGTH = 6;
const WORD_BREAK = '\u200b';
const UNSPACED_SCRIPT = /[\u0e00-\u0e7f\u1100-\u11ff\u3040-\u9fff\uac00-\ud7af\uff66-\uff9f]/;
// Written out, since \p{L} makes a regular expression slow to compile.
const LETTER = 'A-Za-z\\u00c0-\\u052f';
const SEPARATOR = '[\\s^_.,/=-]{0,3}';

const remembered = new Map<string, RegExp | undefined>();

/** Matches any of the terms. Undefined when none is long enough to look for. */
export function searchFor(terms: string[], flags = 'i'): RegExp | undefined {
  const key = `${flags}\0${terms.join('\0')}`;
  if (!remembered.has(key)) {
    if (remembered.size >= MAX_REMEMBERED) remembered.clear();
    const spellings = new Set(terms.flatMap((term) => spellingsOf(term.slice(0, MAX_TERM_LENGTH))));
    const sources = [...spellings]
      .sort((a, b) => b.length - a.length)
      .flatMap((term) => sourceOf(term) ?? []);
    remembered.set(key, sources.length > 0 ? new RegExp(sources.join('|'), flags) : undefined);
  }
  return remembered.get(key);
}

/** Marks where words meet in camel case, so that a short name is found in "LiBrain". */
function breakWords(text: string): string {
  return text.replace(/(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})/g, WORD_BREAK);
}

function occursIn(text: string, search: RegExp): boolean {
  return search.test(text) || (/[a-z]/.test(text) && search.test(breakWords(text)));
}

/** Puts a space in place of each match of a global search. */
export function blankOut(text: string, search: RegExp): string {
  const blanked = text.replace(search, ' ');
  const broken = breakWords(blanked);
  const again = broken === blanked ? broken : broken.replace(search, ' ');
  return again === broken ? blanked : again.replaceAll(WORD_BREAK, '');
}

function spellingsOf(term: string): string[] {
  const decomposed = term.normalize('NFD');
  const unaccented = decomposed.replace(/[\u0300-\u036f]/g, '');
  const german = decomposed.replace(/\u0308/g, 'e').replace(/ß/g, 'ss');
  return [term, term.normalize('NFC'), decomposed, unaccented, german];
}

function sourceOf(term: string): string | undefined {
  const words = term.split(/[\s^_.,/=-]+/).filter(Boolean);
  const joined = words.join('');
  const body = words.map((word) => word.replace(/[\\$*+?()[\]{}|]/g, '\\$&')).join(SEPARATOR);
  if (UNSPACED_SCRIPT.test(joined)) return joined.length >= 2 ? body : undefined;
  const distinctive = /\d/.test(joined) ? DISTINCTIVE_LENGTH : DISTINCTIVE_LETTERS;
  if (joined.length >= distinctive && words.length === 1) return body;
  if (joined.length < (/^\d+$/.test(joined) ? 3 : 2)) return undefined;
  const sameKind = (character: string): string => (/\d/.test(character) ? '\\d' : `[${LETTER}]`);
  return `(?<!${sameKind(joined[0]!)})${body}(?!${sameKind(joined.at(-1)!)})`;
}

/** The usual ways to write a DA value, as terms. */
export function dateSpellings(date: string): string[] {
  const [, year, month, day] = /^(\d{4})\.?(\d\d)\.?(\d\d)/.exec(date) ?? [];
  if (!year || !month || !day) return [];
  const name = MONTHS[Number(month) - 1] ?? month;
  const days = [day, String(Number(day))];
  return [
    year + month + day,
    `${year} ${month} ${day}`,
    ...[month, name, name.slice(0, 3)].flatMap((written) =>
      days.flatMap((number) => [`${number} ${written} ${year}`, `${written} ${number} ${year}`]),
    ),
  ];
}

/** A name as a whole and by component (PS3.5 6.2.1), without its prefix and suffix. */
export function nameSpellings(name: string): string[] {
  return name.split('=').flatMap((group) => {
    const [family = '', given = '', middle = ''] = group.split('^');
    return [`${family} ${given}`, `${given} ${family}`, family, given, middle].map((term) => term.trim());
  });
}

/** Whether a label or file name holds any of the `changedIdentifiers` of a de-identified file. */
export function containsIdentifier(text: string, identifiers: string[]): boolean {
  const terms = identifiers.flatMap((value) => [
    value,
    ...nameSpellings(value),
    ...birthDateSpellings(value),
  ]);
  const search = searchFor(terms);
  return search !== undefined && occursIn(text, search);
}

function birthDateSpellings(value: string): string[] {
  return /^(18|19|20)\d\d\.?[01]\d\.?[0-3]\d$/.test(value) ? dateSpellings(value) : [];
}
