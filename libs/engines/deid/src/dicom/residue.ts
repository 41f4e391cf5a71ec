// The last line of defence: looks for the patient's identifiers in what is about to be written.
import {
  describeTag,
  eachElement,
  isPixelData,
  traitsOf,
  type DataElement,
  type DataSet,
} from '@larmor/dicom';
import { isDummy } from '../basic/dummies';
import { ACCESSION_NUMBER, BIRTH_DATE, PATIENT_ID, PATIENT_NAME } from './identifiers';
import type { FileContext } from './file-context';
import { dateSpellings, nameSpellings, searchFor } from './term-search';

const SOUGHT: [tag: number, label: string, spellings: (value: string) => string[]][] = [
  [PATIENT_NAME, 'patient name', nameSpellings],
  [PATIENT_ID, 'patient ID', (id) => [id]],
  [BIRTH_DATE, 'birth date', dateSpellings],
  [ACCESSION_NUMBER, 'accession number', (number) => [number]],
];

/** In UIDs, numbers and binary data, anything shorter turns up by chance. */
const SHORTEST_IN_DATA = 6;

interface Search {
  inText?: RegExp;
  inData?: RegExp;
}

let last: { key: string; any: Search; each: [label: string, search: Search][] } | undefined;

export function warnOfResidue(dataSets: DataSet[], { identifiers, warnings, settled }: FileContext): void {
  const key = SOUGHT.map(([tag]) => identifiers.get(tag)).join('\0');
  if (last?.key !== key) {
    const terms = SOUGHT.map(([tag, , spellings]) => spellings(identifiers.get(tag) ?? ''));
    last = {
      key,
      any: searchOf(terms.flat()),
      each: SOUGHT.map(([, label], at) => [label, searchOf(terms[at]!)]),
    };
  }
  const { any, each } = last;
  if (!any.inText) return;

  const inspect = (element: DataElement, owner: DataSet): void => {
    const where = searchedAs(element);
    if (!where || !any[where]) return;
    const text = where === 'inText' ? owner.decode(element) : element.latin1!;
    if (!any[where].test(text) || (element.replacement && isDummy(text))) return;
    // What the built-in profiles write about themselves is not from the source.
    if (element.replacement && settled.has(owner.sequence?.tag ?? element.tag) && element.tag !== PATIENT_ID)
      return;
    for (const [label, search] of each)
      if (search[where]?.test(text))
        warnings.add(`The original ${label} still occurs in ${describeTag(element.tag)}.`);
  };
  for (const dataSet of dataSets) eachElement(dataSet, inspect);
}

function searchOf(terms: string[]): Search {
  const long = terms.filter((term) => term.length >= SHORTEST_IN_DATA && !/^\d.* /.test(term));
  return { inText: searchFor(terms), inData: searchFor(long) };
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
