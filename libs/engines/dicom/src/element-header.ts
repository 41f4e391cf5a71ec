// Reads one element's header (PS3.5 7.1) and decides what kind of value follows.
import type { DataSet } from './data-set';
import { dictionaryVr } from './dictionary';
import { DataElement, type Window } from './element';
import { tagAt, uint16At, uint32At, UNDEFINED_LENGTH } from './encoding';
import { DICOM_LIMITS } from './limits';
import { groupOf, isPixelData, isPrivate, ITEM, SEQUENCE_END } from './tag';
import { traitsOf, vrFromCodes } from './vr';

/** The longest header, and the header of the item that may follow it. */
export const LOOK_AHEAD = 20;

/** The element at `position`. With undefined length, its `end` is not known yet and equals `valueStart`. */
export function readHeader(window: Window, position: number, owner: DataSet, creator?: string): DataElement {
  const { bytes } = window;
  const at = position - window.offset;
  const { explicit, littleEndian } = owner.encoding;
  const tag = tagAt(bytes, at, littleEndian);
  // Some writers drop the VR of single elements in an explicit file; those are read as implicit.
  const writtenVr =
    explicit && groupOf(tag) !== 0xfffe ? vrFromCodes(bytes[at + 4], bytes[at + 5]) : undefined;
  const headerLength = writtenVr && traitsOf(writtenVr).long ? 12 : 8;
  const length =
    writtenVr && headerLength === 8
      ? uint16At(bytes, at + 6, littleEndian)
      : uint32At(bytes, at + headerLength - 4, littleEndian);

  const vr = writtenVr && writtenVr !== 'UN' ? writtenVr : (dictionaryVr(tag, creator) ?? 'UN');
  const element = new DataElement(tag, vr, writtenVr, littleEndian || writtenVr === 'UN');
  element.start = position;
  element.valueStart = position + headerLength;
  element.undefinedLength = length === UNDEFINED_LENGTH;
  element.end = element.valueStart + (element.undefinedLength ? 0 : length);
  element.window = window;
  element.creator = creator;
  return element;
}

/** A `guessed` sequence only looks like one, and is a plain value after all if it does not parse. */
export type Content = 'value' | 'fragments' | 'sequence' | 'guessed';

export function contentOf(element: DataElement): Content {
  const { tag, vr, writtenVr, undefinedLength } = element;
  if (writtenVr === 'SQ') return 'sequence';
  const untyped = writtenVr === undefined || writtenVr === 'UN';
  if (!untyped && !undefinedLength && writtenVr !== 'OB') return 'value';
  if (isPixelData(tag)) return undefinedLength ? 'fragments' : 'value';
  if (!isPrivate(tag) && dictionaryVr(tag) === 'SQ') return 'sequence';
  // Undefined length means encapsulation in OB or OW (PS3.5 A.4), and a sequence in anything else (PS3.5 6.2.2).
  if (undefinedLength) return writtenVr === 'OB' || writtenVr === 'OW' ? 'fragments' : 'sequence';
  if (!isPrivate(tag) && vr !== 'UN') return 'value';
  return element.length >= 8 && opensSequence(element, true) ? 'guessed' : 'value';
}

export function opensSequence({ window, valueStart }: DataElement, littleEndian: boolean): boolean {
  const tag = tagAt(window.bytes, valueStart - window.offset, littleEndian);
  return tag === ITEM || tag === SEQUENCE_END;
}

export function isBulk({ tag, vr, length }: DataElement): boolean {
  if (isPixelData(tag) || length > DICOM_LIMITS.textValueBytes) return true;
  return length > DICOM_LIMITS.binaryValueBytes && traitsOf(vr).kind === 'binary';
}
