// The cues that show a word to be a person's name, even if it is also an ordinary word.
import { ANATOMY_NAMES, CREDENTIALS, RELATIVES, ROLES, SHORT_TITLES, TITLES } from '../vocabulary/cues';
import { isOrdinary, isSuspect, type Word } from '../words';

const AFTER_CUE = /^[.:=_ -]{1,3}$/;

export function markPerson(words: Word[], at: number, isTechnical: boolean): void {
  const [word, before, after] = [words[at]!, words[at - 1], words[at + 1]];
  if (before && (isTitleOf(before, word) || isFullName(before, word, isTechnical)))
    before.found = word.found = 'name';
  if (word.standing === 'function' || (isTechnical && word.standing !== 'name')) return;
  if (isCued(word, before, after)) word.found ??= 'name';
  else if (!isTechnical && before && isProperNoun(word, before))
    word.found ??= word.isName ? 'name' : 'unknown';
}

function isTitleOf(title: Word, next: Word): boolean {
  if (!SHORT_TITLES.has(title.key) && !TITLES.has(title.key)) return false;
  if (next.gap === '' ? next.form !== 'capitalised' : !AFTER_CUE.test(next.gap)) return false;
  if (next.standing === 'function') return next.isName && next.form === 'capitalised';
  const isSure = TITLES.has(title.key) || (title.key === 'dr' && title.form === 'capitalised');
  if (isSure) return next.isName || next.form !== 'lower' || !next.english;
  // "MR", "MS", "DR" and "ST" may be a modality, a disease or soft tissue.
  const isLikely = title.key === 'dr' || title.form === 'capitalised' || next.gap.includes('.');
  if (!isLikely || next.key.length < 3) return false;
  if (isOrdinary(next)) return next.isName || next.standing !== 'word' || title.key === 'st';
  return (
    next.isCommonName && (!ANATOMY_NAMES.has(next.key) || (title.key !== 'st' && next.gap.includes('.')))
  );
}

/** Two names side by side, of which each could be something else. */
function isFullName(first: Word, second: Word, isTechnical: boolean): boolean {
  const terms = [first, second].filter((word) => !isOrdinary(word));
  if (terms.length > (isTechnical ? 0 : 1) || terms.some(({ standing }) => standing !== 'term')) return false;
  if (/^(?:, ?|\^)$/.test(second.gap)) return isGivenName(second) && isSurname(first);
  return /^[ _.]?$/.test(second.gap) && first.form === second.form && isGivenName(first) && isSurname(second);
}

function isGivenName(word: Word): boolean {
  return word.isGivenName && (isOrdinary(word) || !ANATOMY_NAMES.has(word.key));
}

function isSurname(word: Word): boolean {
  if (isOrdinary(word))
    return word.isCommonName || (word.isName && word.form !== 'lower') || isSuspect(word.standing);
  return (
    word.isCommonName && word.key !== 'brain' && (word.form === 'capitalised' || !ANATOMY_NAMES.has(word.key))
  );
}

/** By a role before it, an initial, or a degree after it. */
function isCued(word: Word, before?: Word, after?: Word): boolean {
  const cue = before && AFTER_CUE.test(word.gap) ? before.key : '';
  const hasDegree = after !== undefined && CREDENTIALS.has(after.key) && /^,? $/.test(after.gap);
  if (cue.length === 1 && word.gap === '. ' && word.isName && (hasDegree || isOrdinary(word))) return true;
  if (RELATIVES.has(cue) && (word.isGivenName || word.form === 'capitalised') && !ANATOMY_NAMES.has(word.key))
    return true;
  if (!ROLES.has(cue) && !RELATIVES.has(cue) && !hasDegree) return false;
  if (!isOrdinary(word))
    return word.isCommonName && word.form === 'capitalised' && !ANATOMY_NAMES.has(word.key);
  // Initials.
  if (word.standing === 'abbreviation' && /^(?:by|per)$/.test(cue) && word.key.length > 1 && !word.isNumbered)
    return true;
  if (word.standing === 'abbreviation')
    return word.key.length > 2 && (word.isName || word.form === 'capitalised');
  return word.standing !== 'word' || word.isCommonName || (word.isName && word.form !== 'lower');
}

/** Within a sentence, a capital marks one. */
function isProperNoun(word: Word, before: Word): boolean {
  const isMidSentence =
    before.form === 'lower' && word.gap === ' ' && (before.standing === 'function' || ROLES.has(before.key));
  return (
    isMidSentence &&
    word.form === 'capitalised' &&
    isOrdinary(word) &&
    (word.isName || !word.isMedical || word.key.length === 3)
  );
}
