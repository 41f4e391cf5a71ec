// Tells extra bytes after a data set's last element, which copying and editing leave, from a file that is cut or damaged.
import type { DataSet } from './data-set';
import { standardElements, standardEntry } from './dictionary';
import { readHeader } from './element-header';
import type { Window } from './element';
import { tagAt, uint16At, uint32At, type Encoding } from './encoding';
import {
  groupOf,
  isGroupLength,
  isPixelData,
  isPrivate,
  isPrivateCreator,
  ITEM,
  ITEM_END,
  SEQUENCE_END,
} from './tag';
import { vrFromCodes } from './vr';

const FIRST_PIXEL_TAG = 0x7fe00008;
const DELIMITER_GROUP = 0xfffe;
/** Text that is read as a header gives a length of at least this, since no character is below a tab. */
const LEAST_TEXT_LENGTH = 0x0900;
const HEADER_BYTES = 8;

let standardGroups: Set<number> | undefined;

/** Whether an element that seems to follow `previous` needs a second look. Nearly none does. */
export function isDoubtful(tag: number, length: number, previous: number): boolean {
  return tag <= previous || previous >= FIRST_PIXEL_TAG || length >= LEAST_TEXT_LENGTH || length === 0;
}

/** Whether what is at `position` is an element of the top level, or the start of one. `previous` is the greatest tag so far. */
export function startsElement(
  window: Window,
  position: number,
  size: number,
  dataSet: DataSet,
  previous: number,
): boolean {
  const at = position - window.offset;
  const header = window.bytes.subarray(at, at + Math.min(HEADER_BYTES, size - position));
  const { explicit, littleEndian } = dataSet.encoding;
  if (header.length < 4) return startsTag(header, littleEndian, previous);

  const tag = tagAt(header, 0, littleEndian);
  if (groupOf(tag) === DELIMITER_GROUP) return [ITEM, ITEM_END, SEQUENCE_END].includes(tag);
  if (groupOf(tag) > DELIMITER_GROUP || isText(header)) return false;
  if (explicit && vrFromCodes(header[4], header[5])) return true;
  if (groupOf(tag) > 0 && standardEntry(tag) && !isGroupLength(tag)) return true;

  const element = header.length === HEADER_BYTES ? readHeader(window, position, dataSet) : undefined;
  if (element && isGroupLength(tag)) return element.length === 4;
  if (element && !element.undefinedLength && element.end <= size)
    return tag > previous || previous < FIRST_PIXEL_TAG || isPrivate(tag);
  // It would be cut short, and has no VR to show that it is an element at all.
  const mayHaveNoVr = !explicit || header.length < 6;
  const opensBlock = isPrivateCreator(tag) && previous < FIRST_PIXEL_TAG;
  return mayHaveNoVr && tag > previous && (isLikelyGroup(groupOf(tag), previous) || opensBlock);
}

function startsTag(bytes: Buffer, littleEndian: boolean, previous: number): boolean {
  const last = groupOf(previous);
  if (bytes.length > 1) {
    const group = uint16At(bytes, 0, littleEndian);
    return group >= last && isLikelyGroup(group, previous);
  }
  // One byte says little, so it counts as part of a tag unless it is what editors and transfers add.
  const halfOf = (group: number): number => (littleEndian ? group & 0xff : group >>> 8);
  if (previous >= FIRST_PIXEL_TAG) return false;
  return bytes[0] === halfOf(last) || ![0x00, 0x0a, 0x0d, 0x1a, 0xff].includes(bytes[0]!);
}

/** The same group, a standard one, or the private group that vendors use beside one. */
function isLikelyGroup(group: number, previous: number): boolean {
  standardGroups ??= new Set([...standardElements().keys()].map(groupOf));
  return group === groupOf(previous) || group < 0x100 || standardGroups.has(group & ~1);
}

function isText(bytes: Buffer): boolean {
  return bytes.every((byte) => (byte >= 0x20 && byte < 0x7f) || (byte >= 0x09 && byte <= 0x0d));
}

/**
 * Why the bytes after the last element that could be read are part of the object, if they are. Leaving those out would
 * lose data. `start` is the first of them.
 */
export function whyNotExtra(dataSet: DataSet, start: Buffer, length: number): string | undefined {
  const pixels = dataSet.elements.findLast(({ tag }) => isPixelData(tag));
  const missing = pixels?.undefinedLength ? 0 : leastPixelBytes(dataSet) - (pixels?.length ?? 0);
  if (missing > 0 && length >= missing) return 'the pixel data is missing or incomplete';
  return !pixels && holdsElement(start, length, dataSet.encoding)
    ? 'more elements follow bytes that are none'
    : undefined;
}

function leastPixelBytes(dataSet: DataSet): number {
  const number = (keyword: string, usual: number): number => dataSet.number(keyword) ?? usual;
  // YBR_FULL_422 has two samples for each pixel, and says three (PS3.3 C.7.6.3.1.2).
  const samples = Math.min(2, number('SamplesPerPixel', 1));
  const bits = number('Rows', 0) * number('Columns', 0) * samples * number('BitsAllocated', 8);
  return Math.floor((bits * number('NumberOfFrames', 1)) / 8);
}

function holdsElement(bytes: Buffer, length: number, { explicit, littleEndian }: Encoding): boolean {
  for (let at = 0; at + HEADER_BYTES <= bytes.length; at++) {
    const tag = tagAt(bytes, at, littleEndian);
    if (tag === ITEM || tag === ITEM_END || tag === SEQUENCE_END) return true;
    if (groupOf(tag) === 0 || isGroupLength(tag) || !standardEntry(tag)) continue;
    const fits = uint32At(bytes, at + 4, littleEndian) <= length - at - HEADER_BYTES;
    if (explicit ? vrFromCodes(bytes[at + 4], bytes[at + 5]) : fits) return true;
  }
  return false;
}
