// The last line of defence: looks for the patient's identifiers in what is about to be written.
import {
  describeTag,
  eachElement,
  isPixelData,
  isPrivateCreator,
  traitsOf,
  type DataElement,
  type DataSet,
  type DicomFile,
} from '@larmor/dicom';
import { isDummy } from '../basic/dummies';
import { DeidHold } from '../errors';
import { ACCESSION_NUMBER, BIRTH_DATE, PATIENT_ID, PATIENT_NAME } from './identifiers';
import type { FileContext } from './file-context';
import {
  dateSpellings,
  idTerms,
  isDistinctive,
  nameSpellings,
  nameTerms,
  searchFor,
  spansOf,
} from './term-search';
import { kindOfText } from './text-kinds';

/** A mere warning also tells of a name or ID that is a word of imaging. */
const SOUGHT: [tag: number, label: string, spellings: (value: string, isWarning: boolean) => string[]][] = [
  [
    PATIENT_NAME,
    'patient name',
    (name, isWarning) => (isWarning ? nameSpellings(name) : nameTerms(name, 'patient')),
  ],
  [PATIENT_ID, 'patient ID', spellingsOfId],
  [BIRTH_DATE, 'birth date', dateSpellings],
  [ACCESSION_NUMBER, 'accession number', spellingsOfId],
];

/** In UIDs, numbers and binary data, anything shorter turns up by chance. */
const SHORTEST_IN_DATA = 6;

interface Search {
  inText?: RegExp;
  inTechnicalText?: RegExp;
  inData?: RegExp;
}

let last: { key: string; any: Search; each: [tag: number, label: string, search: Search][] } | undefined;

/** `hold` is for a built-in base, and `released` for the same once a person has looked. */
export function checkResidue(
  { meta, dataSet }: DicomFile,
  policy: 'warn' | 'hold' | 'released',
  { identifiers, warnings, settled, exceptions }: FileContext,
): void {
  const key = policy + identifiers.key;
  if (last?.key !== key) {
    const terms = SOUGHT.map(([tag, , spellings]) =>
      spellings(identifiers.get(tag) ?? '', policy === 'warn'),
    );
    last = {
      key,
      any: searchOf(terms.flat()),
      each: SOUGHT.map(([tag, label], at) => [tag, label, searchOf(terms[at]!)]),
    };
  }
  const { any, each } = last;
  if (!any.inText) return;

  const inspect = (element: DataElement, owner: DataSet): void => {
    let where = searchedAs(element);
    if (!where || !any[where]) return;
    const text = where === 'inText' ? owner.decode(element) : element.latin1!;
    if (!any[where]!.test(text) || (element.replacement && isDummy(text))) return;
    // What the built-in profiles write about themselves is not from the source.
    if (element.replacement && settled.has(owner.sequence?.tag ?? element.tag) && element.tag !== PATIENT_ID)
      return;
    if (policy !== 'warn' && isNotFromSource(element, text)) return;
    if (where === 'inText' && kindOfText(owner, element) !== 'typed') where = 'inTechnicalText';

    for (const [tag, label, search] of each) {
      if (!occursIn(text, search[where])) continue;
      const finding = `The original ${label} still occurs in ${describeTag(element.tag)}.`;
      const isKeptOnPurpose = dataSet.text(tag) === identifiers.get(tag);
      if (policy === 'hold' && !isKeptOnPurpose && !isChosen(element))
        throw new DeidHold('identifier-remains', `${finding} Remove or replace that element in "fields".`);
      warnings.add(finding);
      if (policy === 'released' && !isKeptOnPurpose && !isChosen(element))
        exceptions.identityShown ??= `the original ${label} is still in the header`;
    }
  };
  for (const part of [meta, dataSet]) eachElement(part, inspect);
}

const lastSearches = new WeakMap<RegExp, { text: string; occurs: boolean }>();

/** The slices of a series repeat a match, whether or not it counts. */
function occursIn(text: string, search: RegExp | undefined): boolean {
  if (!search) return false;
  if (lastSearches.get(search)?.text !== text)
    lastSearches.set(search, { text, occurs: spansOf(text, search).length > 0 });
  return lastSearches.get(search)!.occurs;
}

/** A new UID, a shifted date or a listed name matches only by chance. */
function isNotFromSource({ tag, vr, replacement }: DataElement, text: string): boolean {
  if (vr === 'UI') return replacement ? text.startsWith('2.25.') : text.startsWith('1.2.840.10008.');
  return isPrivateCreator(tag) || (replacement !== undefined && (vr === 'DA' || vr === 'DT'));
}

/** A study code, a date that the profile retains, or a block that was rebuilt from what is safe. */
function isChosen({ tag, vr, replacement }: DataElement): boolean {
  if (vr === 'DA' || vr === 'DT') return true;
  return replacement !== undefined && (tag === PATIENT_ID || tag === PATIENT_NAME || !traitsOf(vr).localized);
}

function spellingsOfId(id: string, isWarning: boolean): string[] {
  return [...idTerms(id), ...(isWarning ? [id] : [])];
}

function searchOf(terms: string[]): Search {
  const long = terms.filter(
    (term) => term.length >= SHORTEST_IN_DATA && isDistinctive(term) && !/^\d.* /.test(term),
  );
  return {
    inText: searchFor(terms),
    inTechnicalText: searchFor(terms.filter(isDistinctive)),
    inData: searchFor(long),
  };
}

function searchedAs(element: DataElement): keyof Search | undefined {
  const { tag, vr } = element;
  if (element.items || element.length < 2 || !element.isLoaded || isPixelData(tag)) return undefined;
  const { kind, localized } = traitsOf(vr);
  if (localized || vr === 'DA' || vr === 'AE' || vr === 'UR') return 'inText';
  if (vr === 'UN' && element.length <= 64) return 'inText';
  if (element.length < SHORTEST_IN_DATA) return undefined;
  return (kind === 'text' && vr !== 'DS' && vr !== 'TM') || vr === 'OB' || vr === 'UN' ? 'inData' : undefined;
}
