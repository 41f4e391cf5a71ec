// Recognises DICOM by its first bytes, whatever the file is called.
import { detectEncoding, isKnownTag, tagAt, uint16At, uint32At, UNDEFINED_LENGTH } from './encoding';
import { groupOf, ITEM, SEQUENCE_END } from './tag';
import { traitsOf, vrFromCodes } from './vr';

export const SNIFF_BYTES = 4096;
export const PREAMBLE_BYTES = 128;

const MAGIC = 0x4449434d;
const LAST_OPENING_GROUP = 0x0028;
const CONVINCING_ELEMENTS = 3;

export function looksLikeDicom(head: Buffer): boolean {
  return findFirstElement(head) !== undefined;
}

/** Where the file meta starts, or the data set if there is none. */
export function findFirstElement(head: Buffer): number | undefined {
  if (hasMagic(head, PREAMBLE_BYTES)) return PREAMBLE_BYTES + 4;
  if (hasMagic(head, 0)) return 4;
  // Data sets saved straight from the network lack the header of PS3.10 7.1, and tools that strip one miscount.
  return [0, 1, PREAMBLE_BYTES, PREAMBLE_BYTES + 4].find((at) => startsDataSet(head, at));
}

function hasMagic(head: Buffer, at: number): boolean {
  if (head.length < at + 4 || head.readUInt32BE(at) !== MAGIC) return false;
  // Text may say "DICM" too, but a zero byte follows only in a tag.
  const next = head.subarray(at + 4, at + 8);
  return next.includes(0) || (next.length < 2 && head.subarray(0, at).includes(0));
}

/** Whether well-formed elements follow one another in ascending order, some of them from the dictionary. */
export function startsDataSet(head: Buffer, start: number): boolean {
  if (start + 8 > head.length) return false;
  const { explicit, littleEndian } = detectEncoding(head, start);
  if (groupOf(tagAt(head, start, littleEndian)) > LAST_OPENING_GROUP) return false;

  let [at, previous, evidence] = [start, -1, 0];
  while (at + 8 <= head.length && evidence < CONVINCING_ELEMENTS) {
    const tag = tagAt(head, at, littleEndian);
    const vr = explicit ? vrFromCodes(head[at + 4], head[at + 5]) : undefined;
    if (tag <= previous || (explicit && !vr)) return false;
    const headerLength = vr && traitsOf(vr).long ? 12 : 8;
    if (at + headerLength > head.length) break;
    const length =
      vr && headerLength === 8
        ? uint16At(head, at + 6, littleEndian)
        : uint32At(head, at + headerLength - 4, littleEndian);
    // Small integers in other binary formats read as group 0000 or as a group length.
    const weak = groupOf(tag) === 0 || ((tag & 0xffff) === 0 && length !== 4);
    if (isKnownTag(tag) && !weak) evidence += explicit ? 2 : 1;
    at += headerLength;
    if (length === UNDEFINED_LENGTH) return [ITEM, SEQUENCE_END].includes(tagAt(head, at, littleEndian));
    [at, previous] = [at + length, tag];
  }
  return evidence >= CONVINCING_ELEMENTS || (evidence === 2 && (explicit || at === head.length));
}
