// Cleans text for the files of one study: of their own identifiers, of the profile's words, and of what looks identifying.
import {
  findContacts,
  findIdentifiers,
  folded,
  isKnownWord,
  isTechnicalTerm,
  withoutSpans,
} from '@larmor/free-text';
import { dateSpellings, idTerms, isDistinctive, nameTerms, searchFor, spansOf } from './term-search';
import type { TextKind } from './text-kinds';

export interface OwnValues {
  patientNames: string[];
  otherNames: string[];
  ids: string[];
  dates: string[];
}

/** A profile's `keep-words`, as `folded` gives them, and its `remove-words`. */
export interface WordLists {
  kept: ReadonlySet<string>;
  removed: string[];
}

const MAX_TERMS = 2000;
const [REMEMBERED_CLEANERS, REMEMBERED_TEXTS, LONGEST_REMEMBERED] = [32, 2048, 1024];
/** Cleaning may bring two words together that then read as a name. */
const MAX_ROUNDS = 4;

const cleaners = new WeakMap<WordLists, Map<string, TextCleaner>>();

export class TextCleaner {
  readonly lastClean = new Map<number, string>();
  private readonly inTyped?: RegExp;
  private readonly inOther?: RegExp;
  private readonly results: Record<TextKind, Map<string, string>> = {
    typed: new Map(),
    technical: new Map(),
    fixed: new Map(),
  };

  /** The files of a series have the same identifiers and nearly the same text, so they share one. */
  static of(key: string, gather: () => OwnValues, words: WordLists): TextCleaner {
    const known = cleaners.get(words) ?? cleaners.set(words, new Map()).get(words)!;
    if (!known.has(key)) {
      if (known.size >= REMEMBERED_CLEANERS) known.clear();
      known.set(key, new TextCleaner(gather(), words));
    }
    return known.get(key)!;
  }

  private constructor(
    { patientNames, otherNames, ids, dates }: OwnValues,
    private readonly words: WordLists,
  ) {
    const terms = [
      ...ids.flatMap(idTerms),
      ...patientNames.flatMap((name) => nameTerms(name, 'patient')),
      ...otherNames.flatMap((name) => nameTerms(name, 'other')),
      ...dates.flatMap((date) => [...dateSpellings(date), date.length === 8 ? date.slice(2) : '']),
    ];
    const own = [...new Set(terms)].slice(0, MAX_TERMS);
    this.inTyped = searchFor([...words.removed, ...own, ...patientNames.flatMap(initialsOf)]);
    this.inOther = searchFor([...words.removed, ...own.filter(isDistinctive)]);
  }

  clean(text: string, kind: TextKind): string {
    const results = this.results[kind];
    let cleaned = results.get(text);
    if (cleaned !== undefined) return cleaned;
    cleaned = text;
    for (let [round, before] = [0, '']; round < MAX_ROUNDS && cleaned !== before; round++)
      [before, cleaned] = [cleaned, this.cleanOnce(cleaned, kind)];
    if (results.size >= REMEMBERED_TEXTS) results.clear();
    if (text.length <= LONGEST_REMEMBERED) results.set(text, cleaned);
    return cleaned;
  }

  private cleanOnce(text: string, kind: TextKind): string {
    const own = spansOf(text, kind === 'typed' ? this.inTyped : this.inOther);
    const others =
      kind === 'fixed'
        ? findContacts(text)
        : findIdentifiers(text, { isTechnical: kind === 'technical', keptWords: this.words.kept });
    return withoutSpans(text, [...own, ...others]);
  }
}

function initialsOf(name: string): string[] {
  const [family, given] = name
    .split('=')[0]!
    .split('^')
    .map((part) => /^[a-z](?=[a-z])/.exec(folded(part))?.[0]);
  if (!family || !given || nameTerms(name, 'other').length === 0) return [];
  return [given + family, family + given].filter((pair) => !isTechnicalTerm(pair) && !isKnownWord(pair));
}
