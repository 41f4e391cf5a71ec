// Reads the `dicom:` section, with the keys that choose a built-in profile as its base.
import { findTag, groupOf } from '@larmor/dicom';
import { folded } from '@larmor/free-text';
import { refusalFor } from '../dicom/apply-fields';
import { searchFor } from '../dicom/term-search';
import type { WordLists } from '../dicom/text-cleaner';
import { ValueError } from '../errors';
import { DEID_LIMITS } from '../limits';
import { parseElementPath, vrOf } from './element-name';
import type { Entry } from './entry';
import { readFields } from './fields';
import {
  BASIC_OPTIONS,
  BUILT_IN_PROFILES,
  type BasicOption,
  type DicomField,
  type DicomSection,
  type Field,
  type Settings,
} from './profile';
import { readSection, SECTION_KEYS, UNSUPPORTED_SECTION_KEYS } from './sections';

/** These may stand at the top level or under `dicom:`. */
export const BASE_KEYS = ['extends', 'options', 'burned-in', 'keep-words', 'remove-words'];

const KEYS = [
  ...SECTION_KEYS,
  ...BASE_KEYS,
  'patient-age-from-birthdate',
  'patient-age-units',
  'remove-private-tags',
  'remove-undefined',
  'recurse-sequence',
  'decode',
];

export function readDicomSection(top: Map<string, Entry>, inherited: Settings): DicomSection {
  const entries = top.get('dicom')?.mapping(KEYS, UNSUPPORTED_SECTION_KEYS) ?? new Map<string, Entry>();
  for (const [key, entry] of top) {
    if (!BASE_KEYS.includes(key)) continue;
    entries.get(key)?.refuse(`"${key}" is also given at the top level. Remove one.`);
    entries.set(key, entry);
  }
  const isOn = (key: string): boolean => entries.get(key)?.boolean() ?? false;
  // Values are decoded on demand either way, so this is only checked.
  isOn('decode');

  const section = readSection(entries, inherited, (name) => (findTag(name) ? undefined : NOT_A_VARIABLE));
  const recurseSequence = isOn('recurse-sequence');
  const fields = readFields(entries.get('fields'), { settings: section.settings, checkVariable }).flatMap(
    ([field, entry]) => toDicomField(field, entry, recurseSequence) ?? [],
  );
  const basic = readBase(entries);
  const ageUnit = entries.get('patient-age-units')?.choice(['D', 'M', 'Y']) ?? 'D';
  return {
    ...section,
    fields,
    basic,
    words: readWords(entries, basic !== undefined),
    burnedIn: entries.get('burned-in')?.choice(['hold', 'keep']) ?? (basic ? 'hold' : 'keep'),
    ageUnit: isOn('patient-age-from-birthdate') ? ageUnit : undefined,
    removePrivateTags: isOn('remove-private-tags'),
    removeUndefined: isOn('remove-undefined'),
    recurseSequence,
  };
}

const NOT_A_VARIABLE = 'is neither a named group of "input-regex" nor a DICOM keyword';

function checkVariable(name: string, isGroup: boolean): string | undefined {
  if (!findTag(name)) return NOT_A_VARIABLE;
  return isGroup
    ? undefined
    : 'would copy that element\'s original value; list it under "groups" with an action';
}

function toDicomField(field: Field, entry: Entry, recurseSequence: boolean): DicomField | undefined {
  let path: DicomField['path'];
  try {
    path = field.pattern ? [] : parseElementPath(field.name);
  } catch (error) {
    if (error instanceof ValueError) return entry.refuse(error.message);
    throw error;
  }
  if (recurseSequence && path.length !== 1)
    return entry.refuse(
      '"recurse-sequence" cannot be used with a dotted name or a regex. Remove one of them.',
    );

  const matcher = path.at(-1)?.matcher;
  if (matcher?.kind === 'tag' && groupOf(matcher.tag) === 0xfffe)
    return entry.refuse(`"${field.name}" marks an item and is not an element.`);
  // A private element's VR in a file may differ from the dictionary's, so the file decides.
  const vr = matcher && matcher.kind !== 'private' ? vrOf(matcher) : undefined;
  const refusal = vr && refusalFor(field.action, vr);
  return refusal ? entry.refuse(`${field.name}: ${refusal}.`) : { ...field, path };
}

function readBase(entries: Map<string, Entry>): Set<BasicOption> | undefined {
  const [base, list] = [entries.get('extends'), entries.get('options')];
  if (!base) return list?.refuse('"options" needs "extends: basic".');
  const given = (list?.list() ?? []).flatMap((option) => option.choice(BASIC_OPTIONS) ?? []);
  if (given.includes('retain-full-dates') && given.includes('retain-modified-dates'))
    list?.refuse('Choose one of retain-full-dates and retain-modified-dates.');

  const options = new Set([...BUILT_IN_PROFILES[base.choice(['basic', 'research']) ?? 'basic'], ...given]);
  if (options.has('retain-full-dates')) options.delete('retain-modified-dates');
  return options;
}

function readWords(entries: Map<string, Entry>, hasBase: boolean): WordLists {
  const [kept, removed] = ['keep-words', 'remove-words'].map((key) => {
    const list = entries.get(key);
    if (!hasBase) list?.refuse(`"${key}" needs "extends: basic" or "extends: research".`);
    const words = (list?.list() ?? []).flatMap((entry) => {
      const word = entry.text()?.trim();
      if (word === undefined) return [];
      return searchFor([word]) ? word : (entry.refuse(`"${word}" is too short to look for.`) ?? []);
    });
    if (words.length > DEID_LIMITS.listedWords)
      list?.refuse(`"${key}" may have at most ${DEID_LIMITS.listedWords} entries.`);
    return words;
  }) as [string[], string[]];
  // A phrase is kept word by word, and a code such as "STUDY12345" as a whole too.
  return {
    kept: new Set(kept.map(folded).flatMap((word) => [word, ...word.split(/[^\p{L}\p{M}]+/u)])),
    removed,
  };
}
