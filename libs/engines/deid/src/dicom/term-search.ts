// Finds names, IDs and dates in free text, in any letter case and however their parts are separated.
import { folded, isKnownWord, isListedName, isTechnicalTerm, type Span } from '@larmor/free-text';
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

const PHANTOM = /^(?:phantom|test|regression|dummy|demo|volunteer|anonymous|anonymized|anon)$/;

const remembered = new Map<string, RegExp | undefined>();

/** Matches any of the terms. Undefined when none is long enough to look for. */
export function searchFor(terms: string[]): RegExp | undefined {
  const key = terms.join('\0');
  if (!remembered.has(key)) {
    if (remembered.size >= MAX_REMEMBERED) remembered.clear();
    const spellings = new Set(terms.flatMap((term) => spellingsOf(term.slice(0, MAX_TERM_LENGTH))));
    const sources = [...spellings]
      .sort((a, b) => b.length - a.length)
      .flatMap((term) => sourceOf(term) ?? []);
    remembered.set(key, sources.length > 0 ? new RegExp(sources.join('|'), 'i') : undefined);
  }
  return remembered.get(key);
}

/** Marks where words meet in camel case, so that a short name is found in "LiBrain". */
function breakWords(text: string): string {
  return text.replace(/(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})/g, WORD_BREAK);
}

/** Where the search matches. A name within a known word, as "Marti" in "martial", is no match. */
export function spansOf(text: string, search: RegExp | undefined): Span[] {
  if (!search) return [];
  const broken = text.includes(WORD_BREAK) ? text : breakWords(text);
  return [...new Set([text, broken])].flatMap((searched) => {
    if (!search.test(searched)) return [];
    let [breaks, counted] = [0, 0];
    const inText = (at: number): number => {
      for (; counted < at; counted++) if (searched !== text && searched[counted] === WORD_BREAK) breaks++;
      return at - breaks;
    };
    return [...searched.matchAll(new RegExp(search, 'gi'))]
      .filter((match) => !isWithinKnownWord(match))
      .map(({ index, 0: matched }) => ({ start: inText(index), end: inText(index + matched.length) }));
  });
}

function isWithinKnownWord({ input, index, 0: matched }: RegExpExecArray): boolean {
  const end = index + matched.length;
  const [before] = /[a-z]*$/i.exec(input.slice(Math.max(0, index - 24), index))!;
  const [after] = /^[a-z]*/i.exec(input.slice(end, end + 24))!;
  const word = folded(before + matched + after);
  return (before !== '' || !/^s?$/i.test(after)) && (isTechnicalTerm(word) || isKnownWord(word));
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

const wordsOf = (text: string): string[] => folded(text).match(/[a-z\u00c0-\uffff]+/g) ?? [];

/** A word of imaging, such as "EPI", that is no common name. */
function isMerelyTechnical(word: string): boolean {
  return word.length === 1 ? word < 'À' : isTechnicalTerm(word) && !isListedName(word, 'common');
}

/** What to look for of a name. A phantom is often named after what it tests, and those words stay. */
export function nameTerms(name: string, whose: 'patient' | 'other'): string[] {
  const words = wordsOf(name);
  const isPhantom = words.some((word) => PHANTOM.test(word))
    ? words.every((word) => word.length === 1 || isTechnicalTerm(word))
    : words.every((word) => isMerelyTechnical(word) && (word.length <= 3 || !isListedName(word)));
  if (isPhantom && !/\d{4}/.test(name))
    return whose === 'patient' ? words.filter((word) => PHANTOM.test(word)) : [];
  const spellings = nameSpellings(name);
  const isSafe = (term: string): boolean => {
    const word = folded(term);
    if (/^(?:\d{1,3}|[a-z]\d|\d[a-z])$/.test(word)) return true;
    return isMerelyTechnical(word) && (whose === 'other' || word.length <= 3 || !isListedName(word));
  };
  const parts = spellings.flatMap((spelling) => spelling.split(/[\s_,.-]+/));
  return [...new Set([...spellings, ...parts])].filter((term) => term !== '' && !isSafe(term));
}

/** An ID as it is, without its leading zeros, and with its letters apart from its digits. */
export function idTerms(id: string): string[] {
  if (id.replace(/\D/g, '').length <= 1 && wordsOf(id).every(isMerelyTechnical)) return [];
  const number = /[1-9]\d{4,}/.exec(id)?.[0] ?? id;
  return [...new Set([id, number, id.replace(/(?<=[a-z])(?=\d)|(?<=\d)(?=[a-z])/gi, ' ')])];
}

/** Whether a term is unlikely to be in a coil's or a model's name by chance. */
export function isDistinctive(term: string): boolean {
  if (/\d/.test(term)) return term.length >= DISTINCTIVE_LENGTH;
  return UNSPACED_SCRIPT.test(term) || (term.length > 3 && !isTechnicalTerm(folded(term)));
}

/** Whether a label or file name holds any of the `changedIdentifiers` of a de-identified file. */
export function containsIdentifier(text: string, identifiers: string[]): boolean {
  const terms = identifiers.flatMap((value) => [
    value,
    ...nameSpellings(value),
    ...birthDateSpellings(value),
  ]);
  return spansOf(text, searchFor(terms)).length > 0;
}

function birthDateSpellings(value: string): string[] {
  return /^(18|19|20)\d\d\.?[01]\d\.?[0-3]\d$/.test(value) ? dateSpellings(value) : [];
}
