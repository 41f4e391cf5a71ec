// Takes the rest of a name that has been found: initials, particles, and words that could be names.
import { ANATOMY_NAMES, PARTICLES, SHORT_TITLES, TITLES } from '../vocabulary/cues';
import { isSuspect, type Word } from '../words';

const WITHIN_NAME = /^(?:[ _^'’-]{0,2}|[.,] ?|\., | & )$/;

/** `beyond` is on the other side of `from`. */
export function spread(from: Word, to: Word, beyond?: Word): void {
  const gap = from.start < to.start ? to.gap : from.gap;
  if (from.found && !to.found && !to.isNumbered && WITHIN_NAME.test(gap) && belongs(from, to, gap, beyond))
    to.found = from.found;
}

function belongs(from: Word, to: Word, gap: string, beyond?: Word): boolean {
  const isBefore = to.start < from.start;
  const isAlike = to.form === from.form || to.form === 'capitalised';
  if (PARTICLES.has(to.key)) return isAlike || (to.form === 'lower' && !gap.includes('_'));
  if (to.key.length === 1) return isInitial(to, gap, isBefore) && (to.form !== 'lower' || gap !== ' ');
  // A sentence ends there, unless the full stop is an abbreviation's.
  if (gap === '. ' && (isBefore ? to : from).key.length > 4) return false;
  // After "van der", whatever follows.
  if (!isBefore && PARTICLES.has(from.key) && gap === ' ' && to.form === 'capitalised' && to.isName)
    return true;

  const isLone =
    !beyond?.found || SHORT_TITLES.has(beyond.key) || TITLES.has(beyond.key) || beyond.key.length === 1;
  const isOtherHalf =
    isLone &&
    (from.found === 'name' || from.found === 'unknown') &&
    to.form === from.form &&
    !gap.includes('_');
  switch (to.standing) {
    case 'phrase':
      return false;
    case 'function':
      return isOtherHalf && to.isName && to.form === 'capitalised';
    case 'term':
      if (!isOtherHalf || to.key === 'brain' || (ANATOMY_NAMES.has(to.key) && !isBefore)) return false;
      return to.form === 'capitalised' ? to.isCommonName || (to.isName && !to.english) : to.isGivenName;
    case 'guess':
      return isAlike && !gap.includes('_');
    case 'abbreviation':
      return (isAlike && to.isName) || ((to.form !== 'lower' || isOtherHalf) && !gap.includes('_'));
    default:
      return isSuspect(to.standing) || (isAlike && couldBeName(to));
  }
}

function couldBeName({ form, isName, isCommonName, isMedical, english }: Word): boolean {
  if (form === 'lower') return isCommonName || (isName && english !== 'everyday' && !isMedical);
  return isName || (form === 'capitalised' && !isMedical);
}

/** "L" and "R" are sides and "C" and "T" parts of the spine, unless a full stop makes an initial of them. */
function isInitial({ key, gap: before }: Word, gap: string, isBefore: boolean): boolean {
  if (/\d$/.test(before) || before === '/') return false;
  return /^$|[.'’]/.test(gap) || !(isBefore ? 'lr' : 'lrtbcsw').includes(key);
}
