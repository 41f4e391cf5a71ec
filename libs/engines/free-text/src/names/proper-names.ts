// Finds the names of people, institutions and places among a text's words, from each word's standing and its neighbours.
import type { Finding } from '../finding';
import { NAMED_THINGS, NAMES_OF_THINGS, PHRASES } from '../vocabulary/clinical';
import { NEGATIONS, setOf } from '../vocabulary/cues';
import type { Word } from '../words';
import { markPerson } from './people';
import { markAddress, markInstitution, markStreet, markTown } from './places';
import { spread } from './rest-of-name';

const [AFTER_EPONYM, EPONYMS] = [setOf(NAMED_THINGS), setOf(NAMES_OF_THINGS)];

/** In technical text, which a machine wrote, a word goes only when a cue or a second name shows what it is. */
export function findProperNames(text: string, words: Word[], isTechnical: boolean): Finding[] {
  const ending = text.slice(words.at(-1)?.end);
  words.forEach((_, at) => spareKnownPhrase(words, at, ending));
  words.forEach((_, at) => {
    markInstitution(words, at, isTechnical);
    markStreet(words, at);
    markPerson(words, at, isTechnical);
  });
  if (!isTechnical) {
    words.forEach((word, at) => {
      markTown(words, at);
      if (word.standing === 'name' || word.standing === 'unknown') word.found ??= word.standing;
    });
    words.forEach((_, at) => markAddress(words, at));
  }
  for (let at = 1; at < words.length; at++) spread(words[at - 1]!, words[at]!, words[at - 2]);
  for (let at = words.length - 2; at >= 0; at--) spread(words[at + 1]!, words[at]!, words[at + 2]);
  return words.flatMap(({ start, end, found, key }) =>
    found && !NEGATIONS.has(key) ? { start, end, kind: found } : [],
  );
}

/** "White matter", "Baker's cyst", "X-ray" and "circle of Willis". */
function spareKnownPhrase(words: Word[], at: number, ending: string): void {
  const [word, before, after] = [words[at]!, words[at - 1], words[at + 1]];
  const next = after && /^[ _-]?$/.test(after.gap) ? after.key : '';
  const follows = Object.hasOwn(PHRASES, word.key) ? PHRASES[word.key]!.split(' ') : [];
  if (follows.includes(next)) word.standing = after!.standing = 'phrase';
  else if (
    (word.isEponym && !word.isCommonName && AFTER_EPONYM.has(next) && !before?.isGivenName) ||
    (EPONYMS.has(word.key) &&
      !before?.isGivenName &&
      (AFTER_EPONYM.has(next) || EPONYMS.has(next) || /^ \d(?!\d)/.test(after?.gap ?? ending))) ||
    (word.key === 'ray' && before?.key === 'x') ||
    (word.key === 'willis' && words[at - 2]?.key === 'circle')
  )
    word.standing = 'phrase';
}
