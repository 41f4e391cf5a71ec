// Institutions, streets and towns, whose names are often made of ordinary words.
import type { FindingKind } from '../finding';
import { isPlace } from '../lexicon';
import * as cues from '../vocabulary/cues';
import { isOrdinary, isSuspect, type Word } from '../words';

const LONGEST_NAME = 4;
const JOINED = /^(?:[ _'’-]{0,2}|\. ?| & )$/;
const HOUSE_NUMBER = /(?:^|[\s:(_])\d{1,6},?[ _]$|\0{5} $/;
const STREET_ENDING = /.{3}(?:strasse|str|weg|gasse|platz|straat|laan|gatan|vagen|veien|vej)$/;

/** The words from `at` in one direction, for as long as they are joined and belong. */
function runFrom(words: Word[], at: number, step: 1 | -1, belongs: (word: Word) => boolean): Word[] {
  const run: Word[] = [];
  for (let next = at + step; words[next] && run.length < LONGEST_NAME; next += step) {
    const [word, { gap }] = [words[next]!, words[step > 0 ? next : next + 1]!];
    if (!JOINED.test(gap) || word.isNumbered || !belongs(word)) break;
    run.push(word);
  }
  return run;
}

function mark(words: Word[], kind: FindingKind): void {
  for (const word of words) word.found = kind;
}

function isGeneric({ key }: Word): boolean {
  return [cues.INSTITUTIONS, cues.INSTITUTION_WORDS, cues.INSTITUTION_PARTS].some((list) => list.has(key));
}

/** Not so a finding or a part of the body, which often stands beside a name. */
function couldBeProper(word: Word): boolean {
  if (isOrdinary(word))
    return word.isName || !word.isMedical || word.english === 'everyday' || word.form === 'capitalised';
  return (
    word.standing === 'term' &&
    word.isCommonName &&
    word.form === 'capitalised' &&
    !cues.ANATOMY_NAMES.has(word.key)
  );
}

function isAbbreviated({ key, form, standing, gap, isNumbered }: Word): boolean {
  if (form !== 'upper' || isNumbered || gap === '_') return false;
  return (
    cues.INSTITUTION_ABBREVIATIONS.has(key) ||
    (standing === 'abbreviation' && cues.INSTITUTION_ABBREVIATION.test(key))
  );
}

/** Names that have no word of their own, such as "Children's National". */
function isKnownPair(first: Word | undefined, second: Word): boolean {
  if (!first || second.gap !== ' ') return false;
  if (first.key === 'mass' && second.key === 'general') return true;
  return (
    [first, second].every((word) => word.form === 'capitalised' && isGeneric(word)) &&
    /^(?:national|royal|general|county)$/.test(second.key)
  );
}

export function markInstitution(words: Word[], at: number, isTechnical: boolean): void {
  const head = words[at]!;
  if (!isTechnical && isAbbreviated(head)) head.found = 'institution';
  if (!isTechnical && isKnownPair(words[at - 1], head)) mark([words[at - 1]!, head], 'institution');
  const isSure = cues.INSTITUTIONS.has(head.key);
  if (!isSure && (isTechnical || !cues.INSTITUTION_WORDS.has(head.key))) return;
  const belongs = (word: Word): boolean =>
    (couldBeProper(word) || isGeneric(word)) && (head.form === 'lower' || word.form !== 'lower');
  const before = runFrom(words, at, -1, belongs);
  const of = words[at + 1]?.key === 'of' ? 1 : 0;
  const follows = (word: Word): boolean =>
    (belongs(word) || (of > 0 && word.form === 'capitalised' && word.isName && word.key !== 'brain')) &&
    (of > 0 || isSuspect(word.standing) || (word.form === 'capitalised' && !word.isMedical));
  const after = isSure ? runFrom(words, at + of, 1, follows) : [];

  const isParticular = (word: Word): boolean =>
    !isGeneric(word) &&
    isOrdinary(word) &&
    word.key.length > 2 &&
    (word.isName || (!word.isMedical && (word.form !== 'lower' || !word.english)));
  if (isSure ? before.length + after.length > 0 : before.some(isParticular))
    mark([...before, ...words.slice(at, at + 1 + (after.length > 0 ? of : 0)), ...after], 'institution');
}

export function markStreet(words: Word[], at: number): void {
  const word = words[at]!;
  if (
    cues.STREET_OPENERS.has(word.key) ||
    (cues.NUMBERED_OPENERS.has(word.key) && HOUSE_NUMBER.test(word.gap))
  ) {
    const name = runFrom(words, at, 1, (next) => isOrdinary(next) || cues.PARTICLES.has(next.key));
    if (name.some((part) => part.isName || !part.isMedical)) mark([word, ...name], 'address');
  }
  if (STREET_ENDING.test(word.key) && isOrdinary(word) && !word.english) word.found = 'address';

  const isSure = cues.STREETS.has(word.key);
  if (!isSure && !cues.STREET_WORDS.has(word.key)) return;
  const isPlain = ({ key }: Word): boolean =>
    cues.PLAIN_STREET_NAMES.has(key) && (isSure || word.form === 'capitalised');
  const name = runFrom(words, at, -1, (part) => isOrdinary(part) || isPlain(part));
  const first = name.at(-1);
  if (!first) return;
  const hasNumber =
    HOUSE_NUMBER.test(first.gap) || (/\d$/.test(first.gap) && /^(?:st|nd|rd|th|[a-d])$/.test(first.key));
  const isNamed = name.some(
    (part) => isPlain(part) || (part.standing !== 'abbreviation' && couldBeProper(part)),
  );
  if (isSure || (hasNumber && isNamed)) mark([...name, word], 'address');
}

/** What follows "lives at", and the rest of a street whose name was found after a house number. */
export function markAddress(words: Word[], at: number): void {
  const [word, before, twoBefore] = [words[at]!, words[at - 1]?.key ?? '', words[at - 2]?.key ?? ''];
  const isAnnounced =
    (cues.DWELLING.has(twoBefore) && /^(?:at|in|on|of|to|near)$/.test(before)) ||
    (cues.ADDRESS_LABELS.has(before) && /[:\d]/.test(word.gap));
  const hasNumber = HOUSE_NUMBER.test(word.gap);
  if (isAnnounced) {
    const belongs = (part: Word): boolean =>
      (part.key.length < 4 && part.standing !== 'term') ||
      cues.PARTICLES.has(part.key) ||
      isOrdinary(part) ||
      hasNumber;
    const name = [word, ...runFrom(words, at, 1, belongs)];
    if (hasNumber || name.some(({ found }) => found) || isOrdinary(word) || word.form === 'capitalised')
      mark(name, 'address');
  } else if (hasNumber && (isOrdinary(word) || word.key === 'the')) {
    const name = [word, ...runFrom(words, at, 1, (part) => isOrdinary(part) && couldBeProper(part))];
    if (
      name.length > 1 &&
      (name.slice(0, 2).some(({ found }) => found) || (word.key === 'the' && word.form !== 'lower'))
    )
      for (const part of name) part.found ??= 'address';
  }
}

/** Such as "Little Rock". */
export function markTown(words: Word[], at: number): void {
  for (const length of [2, 3]) {
    const name = words.slice(at, at + length);
    if (name.length < length || name.slice(1).some(({ gap }) => gap !== ' ')) return;
    if (name.some(isOrdinary) && isPlace(name.map(({ key }) => key))) mark(name, 'address');
  }
}
