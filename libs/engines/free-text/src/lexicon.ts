// What is known of a single word. Words are looked up as `folded` gives them.
import { LEXICON, NAME_TRIGRAMS, PLACES } from './generated/lists';
import { CLINICAL_WORDS, MEDICAL_ENDING, PREFIX, STEM_ENDINGS, SUFFIX } from './vocabulary/clinical';
import { setOf } from './vocabulary/cues';
import { IMAGING_WORDS } from './vocabulary/imaging';
import { CYRILLIC_STEMS, OTHER_LANGUAGES } from './vocabulary/other-languages';

export interface Listing {
  /** How common it is in English. */
  english?: 'everyday' | 'usual' | 'rare';
  isMedical: boolean;
  isEponym: boolean;
  isGivenName: boolean;
  /** A given name, or one of the 5,000 commonest surnames. */
  isCommonName: boolean;
  /** Of a person or a town. */
  isName: boolean;
}

const LINKS = setOf('to no and');
const SHORTEST_STEM = 4;
const LONGEST_COMPOUND = 40;
const UNACCENTED: Record<string, string> = { ß: 'ss', ø: 'o', æ: 'ae', œ: 'oe', ł: 'l', đ: 'd', ı: 'i' };

let vocabulary: ReadonlySet<string> | undefined;
let stems: ReadonlySet<string> | undefined;

/** In lower case, and without the accents of Latin letters. */
export function folded(word: string): string {
  const lower = word.toLowerCase();
  if (/^[ -~]*$/.test(lower)) return lower;
  return lower
    .normalize('NFKD')
    .replace(/(?<=[a-z])[\u0300-\u036f]+/g, '')
    .replace(/[ßøæœłđı]/g, (letter) => UNACCENTED[letter]!)
    .normalize('NFC');
}

export function listingOf(word: string): Listing {
  const marks = marksOf(word);
  const has = (mark: string): boolean => marks.includes(mark);
  return {
    english: has('E') ? 'everyday' : has('W') ? 'usual' : has('R') ? 'rare' : undefined,
    isMedical: has('M'),
    isEponym: has('P'),
    isGivenName: has('G'),
    isCommonName: has('G') || has('S'),
    isName: has('G') || has('S') || has('N'),
  };
}

/** A binary search of the entries `word marks,`. */
function marksOf(word: string): string {
  for (let [low, high] = [0, LEXICON.length - 1]; low < high;) {
    const start = LEXICON.lastIndexOf(',', (low + high) >>> 1) + 1;
    const [space, end] = [LEXICON.indexOf(' ', start), LEXICON.indexOf(',', start)];
    const listed = LEXICON.slice(start, space);
    if (listed === word) return LEXICON.slice(space + 1, end);
    if (listed < word) low = end;
    else high = start - 1;
  }
  return '';
}

/** A word of imaging or anatomy, which is safe however it is written. */
export function isTechnicalTerm(word: string): boolean {
  vocabulary ??= setOf([IMAGING_WORDS, CLINICAL_WORDS, OTHER_LANGUAGES].join(' '));
  return vocabulary.has(word);
}

export function isListedName(word: string, among: 'common' | 'all' = 'all'): boolean {
  return listingOf(word)[among === 'all' ? 'isName' : 'isCommonName'];
}

/** A word of English, medicine or imaging that is nobody's name. */
export function isKnownWord(word: string): boolean {
  const { english, isMedical, isName } = listingOf(word);
  return (
    !isName &&
    (english !== undefined ||
      isMedical ||
      isTechnicalTerm(word) ||
      hasMedicalEnding(word) ||
      isDerivedTerm(word))
  );
}

export function isPlace(words: string[]): boolean {
  return PLACES.includes(`\n${words.join(' ')}\n`);
}

export function hasMedicalEnding(word: string): boolean {
  if (word.length >= 9 && word.length <= LONGEST_COMPOUND && MEDICAL_ENDING.test(word)) return true;
  if (!/^[а-яё]+$/.test(word)) return false;
  const fits = (stem: string): boolean =>
    word.startsWith(stem) && /^[аеиоуыьюяйгмх]{0,3}$/.test(word.slice(stem.length));
  return CYRILLIC_STEMS.split(/\s+/).some(fits);
}

/** Made from known terms, as "meniscal", "perirenal" and "tibiotalar" are. */
export function isDerivedTerm(word: string): boolean {
  if (word.length < (listingOf(word).english ? 6 : 8) || word.length > LONGEST_COMPOUND) return false;
  const isTerm = (term: string): boolean => {
    const { isMedical, isEponym, english, isName } = listingOf(term);
    return (
      isTechnicalTerm(term) ||
      (!isName && (isMedical || (term.length > 6 && (isEponym || english !== undefined))))
    );
  };
  const isStem = (stem: string): boolean =>
    stem.length >= 4 && STEM_ENDINGS.some((ending) => isTerm(stem + ending));
  const isInflected = (term: string): boolean => {
    const stem = term.replace(SUFFIX, '');
    return term.length >= 5 && (isTerm(term) || (stem !== term && stem.length >= 4 && isStem(stem)));
  };
  if (isInflected(word) || isInflected(word.replace(PREFIX, ''))) return true;
  return [...word.matchAll(/o/g)].some(
    ({ index }) => isStem(word.slice(0, index)) && isInflected(word.slice(index + 1)),
  );
}

/** A technical term with one letter missing, doubled or out of turn. */
export function isMistypedTerm(word: string): boolean {
  if (word.length < 6 || word.length > LONGEST_COMPOUND) return false;
  for (let at = 1; at < word.length; at++) {
    const [head, tail] = [word.slice(0, at), word.slice(at)];
    const mended = [
      ...[...'abcdefghilmnoprstuy'].map((letter) => head + letter + tail),
      head + tail.slice(1, 2) + tail[0] + tail.slice(2),
      head.at(-1) === tail[0] ? head + tail.slice(1) : '',
    ];
    if (mended.some((term) => term.length > 7 && isTechnicalTerm(term))) return true;
  }
  return false;
}

/** The start of a technical term, as in "ABDOM". */
export function isShortenedTerm(word: string): boolean {
  stems ??= new Set(
    [...setOf(`${IMAGING_WORDS} ${CLINICAL_WORDS}`)].flatMap((term) =>
      Array.from({ length: term.length - SHORTEST_STEM }, (_, extra) => term.slice(0, SHORTEST_STEM + extra)),
    ),
  );
  return stems.has(word);
}

/**
 * Technical terms run together, as in "axflair" and "Kniegelenk". Many names could be spelt from short terms, so
 * `spare` says how many pieces of under `shortest` letters there may be.
 */
export function isCompound(word: string, shortest: number, spare: number): boolean {
  if (word.length > LONGEST_COMPOUND) return false;
  // The fewest short pieces that spell each beginning of the word.
  const fewest = [0];
  for (let end = 1; end <= word.length; end++) {
    fewest[end] = Infinity;
    for (let start = 0; start < end; start++) {
      const isAffix = end - start === 1 && (start === 0 || end === word.length);
      if (
        fewest[start]! > spare ||
        !(isAffix || isTechnicalTerm(word.slice(start, end)) || LINKS.has(word.slice(start, end)))
      )
        continue;
      fewest[end] = Math.min(fewest[end]!, fewest[start]! + (end - start < shortest ? 1 : 0));
    }
  }
  return fewest[word.length]! <= spare;
}

/** How many runs of three letters it has that names do not. An abbreviation has some, and a name hardly ever. */
export function strangeness(word: string): number {
  const bounded = `^${word}$`;
  let count = 0;
  for (let at = 0; at < word.length; at++)
    if (!NAME_TRIGRAMS.includes(` ${bounded.slice(at, at + 3)} `)) count++;
  return count;
}
