// Lays out a changed data set: untouched elements as ranges of the source, the rest with fresh headers.
import type { DataSet } from './data-set';
import { DicomError } from './dicom-error';
import { describeTag } from './dictionary';
import type { DataElement, Window } from './element';
import { UNDEFINED_LENGTH } from './encoding';
import { groupOf, isGroupLength, ITEM, ITEM_END, SEQUENCE_END } from './tag';
import { traitsOf, type Vr } from './vr';

/** Bytes of the source, which are in `window` if it reaches that far. */
export interface SourceRange {
  start: number;
  end: number;
  window: Window;
}

/** Headers are written last, once the lengths in them are known. */
export interface Header {
  tag: number;
  vr: Vr | undefined;
  valueLength: number;
  littleEndian: boolean;
}

export type Piece = SourceRange | Header | Buffer;

export class Splice {
  readonly pieces: Piece[] = [];
  size = 0;
  private lastRange?: SourceRange;

  addBytes(bytes: Buffer): void {
    this.add(bytes, bytes.length);
  }

  addDataSet(dataSet: DataSet): void {
    let counter: { group: number; value: Buffer; from: number } | undefined;
    const closeGroup = (): void => {
      // A group of 4 GB or more has no right length, and readers ignore these (PS3.5 7.2).
      if (counter) writeUint32(counter.value, 0, (this.size - counter.from) % 2 ** 32, littleEndian);
      counter = undefined;
    };
    const { explicit, littleEndian } = dataSet.encoding;

    for (const element of dataSet.elements) {
      const group = groupOf(element.tag);
      if (counter && counter.group !== group) closeGroup();
      if (isGroupLength(element.tag) && dataSet.changedGroups?.has(group)) {
        closeGroup();
        const value = Buffer.alloc(4);
        this.addHeader(element.tag, explicit ? 'UL' : undefined, 4, littleEndian);
        this.addBytes(value);
        counter = { group, value, from: this.size };
      } else if (!element.replacement) this.addRange(element);
      else if (element.items) this.addSequence(element, littleEndian);
      else this.addValue(element, element.replacement, littleEndian);
    }
    closeGroup();
  }

  private addValue({ tag, writtenVr }: DataElement, value: Buffer, littleEndian: boolean): void {
    // A value too long for a 16-bit length is written as UN (PS3.5 6.2.2).
    const overflows = writtenVr && !traitsOf(writtenVr).long && value.length > 0xfffe;
    this.addHeader(tag, overflows ? 'UN' : writtenVr, value.length, littleEndian);
    this.addBytes(value);
  }

  private addSequence(sequence: DataElement, littleEndian: boolean): void {
    const header = this.addHeader(sequence.tag, sequence.writtenVr, UNDEFINED_LENGTH, littleEndian);
    const start = this.size;
    for (const item of sequence.items!) {
      const itemHeader = this.addHeader(ITEM, undefined, UNDEFINED_LENGTH, sequence.littleEndian);
      const itemStart = this.size;
      this.addDataSet(item);
      if (item.undefinedLength) this.addHeader(ITEM_END, undefined, 0, sequence.littleEndian);
      else itemHeader.valueLength = this.lengthSince(itemStart, sequence);
    }
    if (sequence.undefinedLength) this.addHeader(SEQUENCE_END, undefined, 0, sequence.littleEndian);
    else header.valueLength = this.lengthSince(start, sequence);
  }

  private lengthSince(start: number, { tag }: DataElement): number {
    if (this.size - start < UNDEFINED_LENGTH) return this.size - start;
    throw new DicomError(`${describeTag(tag)} would grow past 4 GB.`);
  }

  private addHeader(tag: number, vr: Vr | undefined, valueLength: number, littleEndian: boolean): Header {
    const header = { tag, vr, valueLength, littleEndian };
    this.add(header, vr && traitsOf(vr).long ? 12 : 8);
    return header;
  }

  private addRange({ start, end, window, isLoaded }: DataElement): void {
    if (isLoaded && this.lastRange?.end === start && this.lastRange.window === window) {
      this.lastRange.end = end;
      this.size += end - start;
    } else {
      const range = { start, end, window };
      this.add(range, end - start);
      this.lastRange = range;
    }
  }

  private add(piece: Piece, length: number): void {
    this.pieces.push(piece);
    this.size += length;
    this.lastRange = undefined;
  }
}

/** Returns the position after the header. */
export function writeHeader(
  target: Buffer,
  at: number,
  { tag, vr, valueLength, littleEndian }: Header,
): number {
  writeUint16(target, at, groupOf(tag), littleEndian);
  writeUint16(target, at + 2, tag & 0xffff, littleEndian);
  if (!vr) return writeUint32(target, at + 4, valueLength, littleEndian);
  target[at + 4] = vr.charCodeAt(0);
  target[at + 5] = vr.charCodeAt(1);
  if (!traitsOf(vr).long) return writeUint16(target, at + 6, valueLength, littleEndian);
  return writeUint32(target, writeUint16(target, at + 6, 0, true), valueLength, littleEndian);
}

function writeUint16(target: Buffer, at: number, value: number, littleEndian: boolean): number {
  return littleEndian ? target.writeUInt16LE(value, at) : target.writeUInt16BE(value, at);
}

function writeUint32(target: Buffer, at: number, value: number, littleEndian: boolean): number {
  return littleEndian ? target.writeUInt32LE(value, at) : target.writeUInt32BE(value, at);
}
