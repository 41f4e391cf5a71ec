// Adds the empty element or item that a `replace-with` needs in order to write its value.
import {
  creatorTagOf,
  describeTag,
  dictionaryVr,
  groupOf,
  isPrivate,
  makeTag,
  type DataElement,
  type DataSet,
} from '@larmor/dicom';
import { DeidError } from '../errors';
import { matches } from '../profile/element-name';
import { isAtEnd, stepOf, type Cursor } from './field-index';
import type { FileContext } from './file-context';

/** Returns the elements that stand in for absent ones. `isMeta` says whether `dataSet` is the file meta. */
export function insertMissing(
  dataSet: DataSet,
  cursors: Cursor[],
  isMeta: boolean,
  { warnings }: FileContext,
): Set<DataElement> {
  const added = new Set<DataElement>();
  for (const cursor of cursors) {
    const { matcher, item } = stepOf(cursor);
    if ((matcher.kind === 'tag' && groupOf(matcher.tag) === 2) !== isMeta) continue;
    const existing = dataSet.elements.find((element) => matches(matcher, element));
    if (isAtEnd(cursor)) {
      if (!existing) added.add(addElement(dataSet, cursor));
      continue;
    }
    const count = existing?.items?.length ?? 0;
    if (Number(item) > count || (existing && !existing.items))
      warnings.add(`${cursor.field.name} was not inserted, because its sequence has too few items.`);
    else if (item === count) dataSet.addItem(existing ?? addElement(dataSet, cursor));
  }
  return added;
}

function addElement(dataSet: DataSet, cursor: Cursor): DataElement {
  const { matcher } = stepOf(cursor);
  if (matcher.kind === 'repeating') throw new RangeError('A range of groups is never inserted.');
  const tag =
    matcher.kind === 'tag'
      ? matcher.tag
      : makeTag(matcher.group, (reserveBlock(dataSet, matcher.group, matcher.creator) << 8) | matcher.offset);
  const creator = isPrivate(tag) && (tag & 0xffff) > 0xff ? dataSet.text(creatorTagOf(tag)) : undefined;
  const element = dataSet.add(tag, isAtEnd(cursor) ? (dictionaryVr(tag, creator) ?? 'LO') : 'SQ');
  element.creator = creator;
  return element;
}

/** The creator's block, or the first free one (PS3.5 7.8.1). */
function reserveBlock(dataSet: DataSet, group: number, creator: string): number {
  const blocks = Array.from({ length: 0xf0 }, (_, index) => 0x10 + index);
  const taken = new Set<number>();
  for (const element of dataSet.elements) {
    if (groupOf(element.tag) !== group) continue;
    const number = element.tag & 0xffff;
    if (number <= 0xff && dataSet.values(element)[0] === creator) return number;
    taken.add(number <= 0xff ? number : number >> 8);
  }
  const free = blocks.find((block) => !taken.has(block));
  if (free === undefined) throw new DeidError(`${describeTag(makeTag(group, 0))}: no private block is free.`);
  dataSet.set(makeTag(group, free), creator);
  return free;
}
