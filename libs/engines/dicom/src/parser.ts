// Builds the element tree from windows of the source. It is synchronous and resumable, and keeps its own stack.
import { characterSetFor } from './character-set';
import { DataSet } from './data-set';
import { DicomError } from './dicom-error';
import { describeTag } from './dictionary';
import type { DataElement, Window } from './element';
import { contentOf, isBulk, LOOK_AHEAD, opensSequence, readHeader } from './element-header';
import { detectItemEncoding, tagAt, uint16At, uint32At, UNDEFINED_LENGTH } from './encoding';
import { isDoubtful, startsElement } from './extra-bytes';
import { DICOM_LIMITS } from './limits';
import * as tags from './tag';
import { unpadded } from './values';
import { traitsOf, vrFromCodes } from './vr';

interface Frame {
  kind: 'dataSet' | 'sequence' | 'guessed' | 'fragments';
  dataSet: DataSet;
  /** The sequence or encapsulated value being read, or the one that holds this item. */
  element: DataElement | undefined;
  /** Whether the frame ends at `limit`, and not at a delimiter. */
  bounded: boolean;
  limit: number;
  creators: Map<number, string> | undefined;
  /** It lies in an element that the caller drops, and so is only checked. */
  isDropped: boolean;
}

class MalformedError extends DicomError {}

export class Parser {
  private readonly stack: Frame[] = [];
  /** Elements and items so far. */
  count = 0;
  private notASequenceAt = -1;
  /** Of the top level. */
  private greatestTag = -1;

  constructor(
    root: DataSet,
    public position: number,
    private readonly size: number,
    private readonly stopsAt: (tag: number, position: number) => boolean,
    private readonly drops?: (tag: number) => boolean,
  ) {
    this.push('dataSet', root, undefined, size);
  }

  /** Reads as far as the window allows. Returns how many bytes it needs at `position`, or 0 when finished. */
  feed(window: Window): number {
    const windowEnd = window.offset + window.bytes.length;
    for (let frame = this.stack.at(-1); frame; frame = this.stack.at(-1)) {
      if (frame.bounded && this.position === frame.limit) {
        this.pop();
        continue;
      }
      const wanted = Math.min(LOOK_AHEAD, this.size - this.position);
      if (this.position < window.offset || this.position + wanted > windowEnd) {
        if (wanted > 0) return wanted;
      }
      try {
        const needed =
          frame.kind === 'dataSet' ? this.readElement(frame, window) : this.readItem(frame, window);
        if (needed > 0) return needed;
      } catch (error) {
        if (!(error instanceof MalformedError && this.abandonGuess())) throw error;
      }
    }
    return 0;
  }

  private readElement(frame: Frame, window: Window): number {
    const { dataSet } = frame;
    if (this.drops && this.passOver(frame, window)) return 0;
    const tag = tagAt(window.bytes, this.position - window.offset, dataSet.encoding.littleEndian);
    if (!frame.element && this.stopsAt(tag, this.position)) return this.pop();
    if (!frame.element && this.size - this.position < 8 && this.endsHere(dataSet, window)) return this.pop();
    this.expect(this.position + 8, frame, frame.element);
    if (tag === tags.ITEM_END && !frame.bounded) {
      this.position += 8;
      return this.pop();
    }

    const creator = tags.isPrivate(tag) ? frame.creators?.get(tags.creatorTagOf(tag)) : undefined;
    const element = readHeader(window, this.position, dataSet, creator);
    if (!frame.element) {
      if (isDoubtful(tag, element.length, this.greatestTag) && this.endsHere(dataSet, window))
        return this.pop();
      if (tag > this.greatestTag && tags.groupOf(tag) !== 0xfffe) this.greatestTag = tag;
    }
    // A needless delimiter after a defined length is harmless; anything else from its group hides content.
    if (tags.groupOf(tag) === 0xfffe && (tag === tags.ITEM || element.length > 0 || !frame.bounded))
      throw this.malformed('an item or delimiter is out of place');
    this.expect(element.end, frame, element);

    const content = this.position === this.notASequenceAt ? 'value' : contentOf(element);
    if (content === 'value') {
      if (element.vr === 'SQ') element.vr = 'UN';
      if (!element.isLoaded && !isBulk(element)) return element.end - element.start;
      this.noteContext(frame, element);
      this.position = element.end;
    } else {
      if (content !== 'fragments') this.beginSequence(element);
      this.push(content, dataSet, element, element.undefinedLength ? undefined : element.end);
      this.position = element.valueStart;
    }
    this.countOne();
    dataSet.elements.push(element);
    return 0;
  }

  /** Whether the top level is over, and only extra bytes are left. */
  private endsHere(dataSet: DataSet, window: Window): boolean {
    const { position, size, greatestTag } = this;
    // The file meta is followed by the data set, and so never by extra bytes.
    return (
      tags.groupOf(Math.max(0, greatestTag)) > 2 &&
      !startsElement(window, position, size, dataSet, greatestTag)
    );
  }

  /** Steps over a run of dropped elements with short headers, which can hide no others. Returns whether it moved. */
  private passOver({ dataSet, element, limit, isDropped }: Frame, { bytes, offset }: Window): boolean {
    const { explicit, littleEndian } = dataSet.encoding;
    const start = this.position;
    const last = Math.min(limit, offset + bytes.length);
    while (explicit && this.position + 8 <= last) {
      const at = this.position - offset;
      const tag = tagAt(bytes, at, littleEndian);
      const goes = isDropped ? tags.groupOf(tag) !== 0xfffe : this.drops!(tag);
      const vr = goes && vrFromCodes(bytes[at + 4], bytes[at + 5]);
      const end = this.position + 8 + uint16At(bytes, at + 6, littleEndian);
      if (!vr || traitsOf(vr).long || end > last) break;
      this.countOne();
      dataSet.markChanged(tag);
      if (!element && tag > this.greatestTag) this.greatestTag = tag;
      this.position = end;
    }
    return this.position > start;
  }

  private beginSequence(element: DataElement): void {
    if (this.stack.length > 2 * DICOM_LIMITS.sequenceDepth)
      throw new DicomError(`Sequences are nested more than ${DICOM_LIMITS.sequenceDepth} deep.`);
    element.vr = 'SQ';
    element.items = [];
    if (element.writtenVr === 'UN' && opensSequence(element, false)) element.littleEndian = false;
  }

  /** Remembers the elements that say how later ones are read. */
  private noteContext(frame: Frame, element: DataElement): void {
    if (tags.isPrivateCreator(element.tag)) {
      (frame.creators ??= new Map()).set(element.tag, unpadded(element.latin1 ?? ''));
    } else if (element.tag === tags.SPECIFIC_CHARACTER_SET) {
      const terms = frame.dataSet.values(element).join('\\');
      if (terms) frame.dataSet.ownCharacterSet = characterSetFor(terms);
    }
  }

  private readItem(frame: Frame, { bytes, offset }: Window): number {
    const element = frame.element!;
    const at = this.position - offset;
    this.expect(this.position + 8, frame, element);
    const tag = tagAt(bytes, at, element.littleEndian);
    const length = uint32At(bytes, at + 4, element.littleEndian);
    if (tag !== tags.ITEM && tag !== tags.SEQUENCE_END)
      throw this.malformed(`${describeTag(element.tag)} holds something other than items`);
    this.position += 8;
    if (tag === tags.SEQUENCE_END) return frame.bounded ? 0 : this.pop();

    const end =
      length === UNDEFINED_LENGTH && frame.kind !== 'fragments' ? undefined : this.position + length;
    if (end !== undefined) this.expect(end, frame, element);
    if (frame.kind === 'fragments') {
      this.position += length;
      return 0;
    }
    const expected = frame.dataSet.itemEncoding(element);
    const encoding = length === 0 ? expected : detectItemEncoding(bytes, at + 8, expected);
    const item = new DataSet(encoding, frame.dataSet, element);
    item.undefinedLength = end === undefined;
    this.countOne();
    element.items!.push(item);
    this.push('dataSet', item, element, end);
    return 0;
  }

  private push(kind: Frame['kind'], dataSet: DataSet, element?: DataElement, end?: number): void {
    const outer = this.stack.at(-1);
    const limit = end ?? outer!.limit;
    const isDropped = element !== undefined && (outer!.isDropped || this.drops?.(element.tag) === true);
    this.stack.push({
      kind,
      dataSet,
      element,
      bounded: end !== undefined,
      limit,
      creators: undefined,
      isDropped,
    });
  }

  private pop(): 0 {
    const { kind, dataSet, element, creators } = this.stack.pop()!;
    if (kind !== 'dataSet') element!.end = this.position;
    // A file that breaks the tag order of PS3.5 7.1 may name a creator after its block.
    else if (creators)
      for (const member of dataSet.elements)
        if (tags.isPrivate(member.tag)) member.creator ??= creators.get(tags.creatorTagOf(member.tag));
    return 0;
  }

  /** Goes back to the innermost private value that was taken for a sequence, if there is one. */
  private abandonGuess(): boolean {
    const depth = this.stack.findLastIndex(({ kind }) => kind === 'guessed');
    if (depth < 0) return false;
    const { dataSet, element } = this.stack.splice(depth)[0]!;
    dataSet.elements.pop();
    this.position = this.notASequenceAt = element!.start;
    return true;
  }

  private expect(end: number, { limit }: Frame, element: DataElement | undefined): void {
    if (end <= limit) return;
    const name = element ? describeTag(element.tag) : "an element's header";
    if (limit < this.size) throw this.malformed(`${name} runs past the end of its item or sequence`);
    throw new MalformedError(`The file is truncated: it ends inside ${name}. Copy it again from its source.`);
  }

  private malformed(cause: string): DicomError {
    return new MalformedError(`The file is damaged at byte ${this.position}: ${cause}.`);
  }

  private countOne(): void {
    if (++this.count > DICOM_LIMITS.elements)
      throw new DicomError(
        `The file has more than ${DICOM_LIMITS.elements / 1e6} million elements and items.`,
      );
  }
}
