// The object layer: a data set or item, whose values are decoded on demand and whose changes are tracked.
import { DEFAULT_CHARACTER_SET, isPlainAscii, UTF_8, type CharacterSet } from './character-set';
import { DicomError } from './dicom-error';
import { dictionaryVr, tagOf } from './dictionary';
import { DataElement, NO_BYTES } from './element';
import type { Encoding } from './encoding';
import { groupOf } from './tag';
import { decodeNumbers, encodeNumbers, padded, parseDecimal, unpadded } from './values';
import { traitsOf, type Vr } from './vr';

export class DataSet {
  /** In the file's order. A faulty file may repeat a tag, so code that must miss nothing walks this list. */
  elements: DataElement[] = [];
  undefinedLength = false;
  /** The set that this data set itself declares, in which its text is encoded. */
  ownCharacterSet: CharacterSet | undefined = undefined;
  /** The groups to rewrite; undefined while the source's bytes still stand. */
  changedGroups: Set<number> | undefined = undefined;
  /** On the top level: some text is not in the declared character set, until `transcode` has run. */
  needsTranscoding = false;
  private lastChangedGroup = -1;

  constructor(
    readonly encoding: Encoding,
    readonly parent?: DataSet,
    /** The sequence in `parent` that holds this item. */
    readonly sequence?: DataElement,
  ) {}

  /** An item inherits the enclosing set unless it declares its own (PS3.5 7.5.3). */
  get characterSet(): CharacterSet {
    return this.ownCharacterSet ?? this.parent?.characterSet ?? DEFAULT_CHARACTER_SET;
  }

  get root(): DataSet {
    return this.parent?.root ?? this;
  }

  get(keywordOrTag: string | number): DataElement | undefined {
    const tag = tagOf(keywordOrTag);
    for (const element of this.elements) if (element.tag === tag) return element;
    return undefined;
  }

  /** Decoded and unpadded, with `\` between values. Undefined when absent, empty or binary. */
  text(keywordOrTag: string | number): string | undefined {
    const element = this.get(keywordOrTag);
    if (!element || traitsOf(element.vr).kind === 'binary') return undefined;
    const values = this.values(element);
    return (values.length > 1 ? values.join('\\') : values[0]) || undefined;
  }

  /** The first value, if it is a number. */
  number(keywordOrTag: string | number): number | undefined {
    return parseDecimal(this.text(keywordOrTag)?.split('\\', 1)[0] ?? '');
  }

  items(keywordOrTag: string | number): DataSet[] {
    return this.get(keywordOrTag)?.items ?? [];
  }

  /** Each value as unpadded text. Binary VRs are read as text too; a sequence or bulk value gives none. */
  values(element: DataElement): string[] {
    const { kind, single } = traitsOf(element.vr);
    if (element.items || !element.isLoaded) return [];
    if (kind === 'number' || kind === 'tag')
      return decodeNumbers(element.bytes!, element.vr, element.littleEndian);
    const text = unpadded(this.decode(element), single);
    if (text === '') return [];
    return single || !text.includes('\\') ? [text] : text.split('\\').map((value) => unpadded(value));
  }

  /** The whole of a loaded value as text, padding included. */
  decode(element: DataElement): string {
    const raw = element.latin1 ?? '';
    return isPlainAscii(raw)
      ? raw
      : (element.characterSet ?? this.characterSet).decode(element.bytes!, element.vr);
  }

  /** Throws DicomError, with a clause as its message, when the VR cannot hold the values. */
  setValues(element: DataElement, values: string[]): void {
    const { vr } = element;
    const { kind, localized, width } = traitsOf(vr);
    const text = values.join('\\');
    if (text === '') return this.setBytes(element, NO_BYTES);
    if (kind === 'sequence') throw new DicomError('a sequence cannot hold text');
    if (kind === 'number' || kind === 'tag')
      return this.setBytes(element, encodeNumbers(text.split('\\'), vr, element.littleEndian));
    if (kind === 'binary' && width !== 1) throw new DicomError(`VR ${vr} cannot hold text`);
    if (isPlainAscii(text)) {
      const filler = text.length % 2 === 0 ? '' : vr === 'UI' || vr === 'OB' ? '\0' : ' ';
      return this.setBytes(element, Buffer.from(text + filler, 'latin1'));
    }
    if (!localized && kind === 'text') throw new DicomError(`VR ${vr} holds only ASCII characters`);

    // Single-byte sets have é but no separate accent, which is how macOS may have saved it.
    const bytes = this.characterSet.encode(text, vr) ?? this.characterSet.encode(text.normalize('NFC'), vr);
    this.setBytes(element, padded(bytes ?? Buffer.from(text), vr));
    if (bytes) return;
    // The character set may yet be changed to one that fits.
    element.characterSet = UTF_8;
    this.root.needsTranscoding = true;
  }

  /** With no bytes, this also empties a sequence. */
  setBytes(element: DataElement, bytes: Buffer): void {
    element.replacement = bytes;
    element.characterSet = undefined;
    element.undefinedLength = false;
    if (element.items) element.items = [];
    this.markChanged(element.tag);
  }

  /** Adds an empty element at its place in tag order. */
  add(tag: number, vr: Vr = dictionaryVr(tag) ?? 'UN'): DataElement {
    const { explicit, littleEndian } = this.encoding;
    const element = new DataElement(tag, vr, explicit ? vr : undefined, littleEndian || vr === 'UN');
    if (vr === 'SQ') element.items = [];
    this.setBytes(element, NO_BYTES);
    const next = this.elements.findIndex((other) => other.tag > tag);
    this.elements.splice(next < 0 ? this.elements.length : next, 0, element);
    return element;
  }

  /** Sets a standard element, adding it if need be. */
  set(keywordOrTag: string | number, ...values: string[]): void {
    const tag = tagOf(keywordOrTag);
    this.setValues(this.get(tag) ?? this.add(tag), values);
  }

  addItem(sequence: DataElement): DataSet {
    const item = new DataSet(sequence.items?.[0]?.encoding ?? this.itemEncoding(sequence), this, sequence);
    (sequence.items ??= []).push(item);
    sequence.replacement = NO_BYTES;
    this.markChanged(sequence.tag);
    return item;
  }

  itemEncoding({ writtenVr, littleEndian }: DataElement): Encoding {
    return writtenVr === 'SQ' ? this.encoding : { explicit: !littleEndian, littleEndian };
  }

  /** Removes every element that fails the test. */
  retain(test: (element: DataElement) => boolean): void {
    const { elements } = this;
    // A new list, made only once something goes, since `test` may look at this one.
    let kept: DataElement[] | undefined;
    for (let index = 0; index < elements.length; index++) {
      const element = elements[index]!;
      if (test(element)) kept?.push(element);
      else {
        kept ??= elements.slice(0, index);
        this.markChanged(element.tag);
      }
    }
    if (kept) this.elements = kept;
  }

  retainItems(sequence: DataElement, test: (item: DataSet, index: number) => boolean): void {
    const items = sequence.items?.filter(test);
    if (items?.length === sequence.items?.length) return;
    sequence.items = items;
    sequence.replacement = NO_BYTES;
    this.markChanged(sequence.tag);
  }

  markChanged(tag: number): void {
    if (!this.changedGroups && this.sequence) {
      this.sequence.replacement = NO_BYTES;
      this.parent?.markChanged(this.sequence.tag);
    }
    // Changes come in tag order, so most repeat the last group.
    if (this.lastChangedGroup !== groupOf(tag)) (this.changedGroups ??= new Set()).add(groupOf(tag));
    this.lastChangedGroup = groupOf(tag);
  }
}

/** Calls `visit` for every element at every depth, a sequence before its content. */
export function eachElement(dataSet: DataSet, visit: (element: DataElement, owner: DataSet) => void): void {
  for (const element of dataSet.elements) {
    visit(element, dataSet);
    if (element.items) for (const item of element.items) eachElement(item, visit);
  }
}
