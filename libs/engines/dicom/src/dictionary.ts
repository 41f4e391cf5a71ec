// Keywords and VRs of standard (PS3.6) and well-known private elements. Each table is built on first use.
import { PRIVATE_ELEMENTS, STANDARD_ELEMENTS } from './generated/dictionaries';
import { formatTag, groupOf, inFirstRepeatingGroup, isGroupLength, isPrivate, isPrivateCreator } from './tag';
import { parseVr, type Vr } from './vr';

export interface DictionaryEntry {
  vr: Vr;
  keyword: string;
}

let byTag: Map<number, DictionaryEntry> | undefined;
let byKeyword: Map<string, number> | undefined;
let byFoldedKeyword: Map<string, number> | undefined;
let byCreator: Map<string, Map<number, DictionaryEntry>> | undefined;

export function standardElements(): ReadonlyMap<number, DictionaryEntry> {
  if (byTag) return byTag;
  byTag = new Map();
  for (const line of STANDARD_ELEMENTS.split('\n'))
    byTag.set(parseInt(line.slice(0, 8), 16), { vr: parseVr(line.slice(8, 10))!, keyword: line.slice(10) });
  return byTag;
}

export function standardEntry(tag: number): DictionaryEntry | undefined {
  return standardElements().get(inFirstRepeatingGroup(tag));
}

export function privateEntry(tag: number, creator: string): DictionaryEntry | undefined {
  if (!byCreator) {
    byCreator = new Map();
    for (const line of PRIVATE_ELEMENTS.split('\n')) {
      const [key = '', vr = '', keyword = ''] = line.split('\t');
      const block = byCreator.get(key.slice(6)) ?? new Map<number, DictionaryEntry>();
      byCreator.set(key.slice(6), block.set(parseInt(key.slice(0, 6), 16), { vr: parseVr(vr)!, keyword }));
    }
  }
  return byCreator.get(creator)?.get((groupOf(tag) << 8) | (tag & 0xff));
}

/** The VR of an element that the file gives none for. */
export function dictionaryVr(tag: number, creator?: string): Vr | undefined {
  if (isGroupLength(tag)) return 'UL';
  if (!isPrivate(tag)) return standardEntry(tag)?.vr;
  if (isPrivateCreator(tag)) return 'LO';
  return creator === undefined ? undefined : privateEntry(tag, creator)?.vr;
}

export function keywordOf(tag: number): string | undefined {
  return standardEntry(tag)?.keyword;
}

export function keywords(): string[] {
  return [...standardElements().values()].map(({ keyword }) => keyword);
}

/** In any letter case. A keyword of a repeating group gives the tag in group 5000 or 6000. */
export function findTag(keyword: string): number | undefined {
  return (
    (byKeyword ??= tagsBy(String)).get(keyword) ??
    (byFoldedKeyword ??= tagsBy((name) => name.toLowerCase())).get(keyword.toLowerCase())
  );
}

function tagsBy(key: (keyword: string) => string): Map<string, number> {
  const tags = new Map<string, number>();
  standardElements().forEach((entry, tag) => tags.set(key(entry.keyword), tag));
  return tags;
}

/** For names written in code: a keyword, eight hex digits or the tag itself. */
export function tagOf(name: string | number): number {
  if (typeof name === 'number') return name;
  const tag = findTag(name) ?? (/^[\da-f]{8}$/i.test(name) ? parseInt(name, 16) : undefined);
  if (tag === undefined) throw new RangeError(`"${name}" is not a DICOM keyword or tag.`);
  return tag;
}

/** How messages name an element: `PatientName (0010,0010)`. */
export function describeTag(tag: number): string {
  const keyword = keywordOf(tag);
  return keyword ? `${keyword} ${formatTag(tag)}` : formatTag(tag);
}
