// Splits text into words, and judges each by itself.
import type { FindingKind, Span } from './finding';
import {
  folded,
  hasMedicalEnding,
  isCompound,
  isDerivedTerm,
  isListedName,
  isMistypedTerm,
  isShortenedTerm,
  isTechnicalTerm,
  listingOf,
  strangeness,
  type Listing,
} from './lexicon';
import { FUNCTION_WORDS } from './vocabulary/cues';
import { UNSPACED_TERMS } from './vocabulary/other-languages';

/**
 * A `term` belongs to imaging or medicine, and only a strong cue takes it; in a known `phrase`, only a title does. A
 * `word` is ordinary, a `guess` is built like a term, and an `abbreviation` is too short or too strange for a name.
 * Those three go with a name beside them. A `name` and an `unknown` word go by themselves.
 */
type Standing = 'function' | 'phrase' | 'term' | 'word' | 'guess' | 'abbreviation' | 'name' | 'unknown';

export interface Word extends Span, Listing {
  key: string;
  form: 'lower' | 'upper' | 'capitalised' | 'mixed';
  standing: Standing;
  /** The text since the word before it. */
  gap: string;
  /** Whether a digit follows at once, as in "T1". */
  isNumbered?: boolean;
  /** Set once it is to be removed. */
  found?: FindingKind;
}

/** Terms with which many names of people and towns end. */
const NAME_ENDING = /.{4}(?:port|fields?|head|view|wall|side|stone|water|foot|bone|hand|stein|bein)$/;
const ENTITIES = ['task', 'acq', 'rec', 'desc'];
const LONGEST_WORD = 64;
const UNSPACED =
  '\\u0e00-\\u0e7f\\u1100-\\u11ff\\u3005\\u3040-\\u9fff\\uac00-\\ud7af\\uf900-\\ufaff\\uff66-\\uff9f';
const TERMS = UNSPACED_TERMS.trim()
  .split(/\s+/)
  .sort((a, b) => b.length - a.length);
/** A capital may end a run of capitals ("DTIphase") or begin the next word ("AAHead"). */
const HUMPS = [/[A-Z]?[a-z]+|[A-Z]+(?![a-z])/g, /[A-Z]{2,}|[A-Z]?[a-z]+|[A-Z]/g];

let anyLetters: RegExp | undefined;

export function wordsOf(text: string, kept?: ReadonlySet<string>): Word[] {
  const words: Word[] = [];
  // Unicode's classes are slow to compile, and most text needs none.
  const letters = /^[\0-~]*$/.test(text)
    ? /[A-Za-z]+/g
    : (anyLetters ??= new RegExp(`[${UNSPACED}]+|(?:(?![${UNSPACED}])[\\p{L}\\p{M}\\ufffd])+`, 'gu'));
  const isProse = /[a-z] [a-z]/i.test(text) && !text.includes('_');
  for (const { index, 0: run } of text.matchAll(letters)) {
    // The "s" of "Parkinson's".
    if (/^s$/i.test(run) && /^['’]$/.test(text.slice(words.at(-1)?.end ?? index, index))) {
      words.at(-1)!.end = index + 1;
      continue;
    }
    for (const word of partsOf(run, index, (part, start) => judge(part, start, isProse, kept))) {
      word.gap = text.slice(words.at(-1)?.end ?? 0, word.start);
      word.isNumbered = /\d/.test(text[word.end] ?? '');
      // In BIDS, a lab names its own tasks and acquisitions.
      const isEntity = word.gap === '-' && ENTITIES.includes(words.at(-1)?.key ?? '');
      if (
        isEntity &&
        isSuspect(word.standing) &&
        !word.isCommonName &&
        (word.form === 'lower' || !word.isName)
      )
        word.standing = 'abbreviation';
      // As in the names of pulse sequences.
      if (
        word.standing === 'unknown' &&
        word.form === 'lower' &&
        word.key.length <= 6 &&
        /^[23]d/.test(text.slice(word.end, word.end + 2))
      )
        word.standing = 'abbreviation';
      words.push(word);
    }
  }
  return words;
}

function partsOf(run: string, start: number, judge: (text: string, start: number) => Word): Word[] {
  const split = (pattern: RegExp): Word[] =>
    [...run.matchAll(pattern)].map(({ index, 0: part }) => judge(part, start + index));
  if (run >= '\u0e00' && new RegExp(`^[${UNSPACED}]`).test(run)) return splitUnspaced(run, start, judge);
  const whole = judge(run, start);
  if (whole.form !== 'mixed' || isTechnicalTerm(whole.key) || (whole.isName && whole.key.length > 3))
    return [whole];
  if (!/^[A-Za-z]+$/.test(run)) return split(/\p{Lu}?[\p{Ll}\p{M}]+|\P{Ll}+(?!\p{Ll})|./gu);
  const doubts = (parts: Word[]): number => parts.filter(({ standing }) => isSuspect(standing)).length;
  const [usual, other] = HUMPS.map(split) as [Word[], Word[]];
  return doubts(other) < doubts(usual) && other.every(({ key }) => isTechnicalTerm(key)) ? other : usual;
}

function splitUnspaced(run: string, start: number, judge: (text: string, start: number) => Word): Word[] {
  const whole = judge(run, start);
  if (whole.standing === 'term') return [whole];
  let at = start;
  return run.split(new RegExp(`(${TERMS.join('|')})`)).flatMap((part, index) => {
    const word = judge(part, at);
    at += part.length;
    return part ? { ...word, standing: index % 2 ? ('term' as const) : ('unknown' as const) } : [];
  });
}

export function isOrdinary({ standing }: Word): boolean {
  return standing !== 'term' && standing !== 'phrase' && standing !== 'function';
}

export function isSuspect(standing: Standing): boolean {
  return standing === 'name' || standing === 'unknown';
}

function judge(text: string, start: number, isProse: boolean, kept?: ReadonlySet<string>): Word {
  const key = folded(text);
  const word: Word = {
    start,
    end: start + text.length,
    key,
    form: formOf(text),
    standing: 'term',
    gap: '',
    ...listingOf(key),
  };
  if (kept?.has(key)) return word;
  word.standing = standingOf(word, isProse);
  // An accent is no part of an English word or an abbreviation.
  if (key !== text.toLowerCase() && key.length > 1 && isOrdinary(word) && word.standing !== 'name')
    word.standing = 'unknown';
  return word;
}

function formOf(text: string): Word['form'] {
  if (text === text.toLowerCase()) return 'lower';
  if (text === text.toUpperCase()) return 'upper';
  return text.slice(1) === text.slice(1).toLowerCase() ? 'capitalised' : 'mixed';
}

function standingOf(word: Word, isProse: boolean): Standing {
  const { key, form, english, isMedical, isName } = word;
  if (FUNCTION_WORDS.has(key)) return 'function';
  if (isTechnicalTerm(key)) return 'term';
  if (key.length > LONGEST_WORD) return 'unknown';
  if (isName) return standingOfName(word, isProse);
  if (isMedical) return english === 'everyday' || english === 'usual' ? 'word' : 'term';
  if (english === 'everyday' || english === 'usual') return 'word';
  if (hasMedicalEnding(key) || (word.isEponym && key.length > 8)) return 'term';
  if (english && (key.length > 7 || (form === 'lower' && isProse))) return 'word';
  if (!/^[a-z]+$/.test(key)) return /^[α-ωº]$/.test(key) ? 'term' : 'unknown';
  if (key.length <= 2 || !/[aeiouy]/.test(key)) return 'abbreviation';
  // A user's name, such as "bmoore".
  if (key.length > 4 && isListedName(key.slice(1), 'common') && !isTechnicalTerm(key.slice(1))) return 'name';
  if (isDerivedTerm(key))
    return english || /(?:[ai]l|ar|ic|ous|ary|ed|ing|ion|ive|ly)$/.test(key) ? 'term' : 'guess';
  if (isShortenedTerm(key) || isMistypedTerm(key) || isRunTogether(word)) return 'guess';
  return key.length === 3 || (form !== 'capitalised' && looksAbbreviated(key)) ? 'abbreviation' : 'unknown';
}

function isRunTogether({ key, form }: Word): boolean {
  if (NAME_ENDING.test(key)) return false;
  if (form === 'capitalised') return isCompound(key, 4, key.length > 9 ? 1 : 0);
  return (
    isCompound(key, 4, key.length > 6 ? 1 : 0) ||
    (isCompound(key, 3, strangeness(key) > 0 ? 2 : 0) && key.length > 5)
  );
}

/** For a word that is somebody's name, and may be something else too. */
function standingOfName({ key, form, english, isMedical, isCommonName }: Word, isProse: boolean): Standing {
  const isPlain = form === 'lower' && isProse;
  if (isCommonName) return isPlain && english === 'everyday' && isMedical ? 'word' : 'name';
  if (english === 'everyday' || (isPlain && (english === 'usual' || isMedical))) return 'word';
  return key.length <= 2 || (key.length === 3 && form !== 'capitalised') ? 'abbreviation' : 'name';
}

function looksAbbreviated(key: string): boolean {
  // No name begins as "DSAG" and "ssub" do.
  if (
    /^[^aeiouy][^aeiouyhlrw]/.test(key) &&
    !/^(?:s[ckmnpt]|[mn]|[tdcz][sz])/.test(key) &&
    isTechnicalTerm(key.slice(1))
  )
    return true;
  return key.length <= 6 && strangeness(key) >= (key.length === 4 ? 1 : 2);
}
