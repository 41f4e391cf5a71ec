// Makes DICOM files from plain objects, for phantoms and tests.
import { deflateRawSync } from 'node:zlib';
import { characterSetFor } from './character-set';
import { DataSet } from './data-set';
import { dictionaryVr, tagOf } from './dictionary';
import { encodingOf, EXPLICIT_LITTLE, isDeflated, TRANSFER_SYNTAX } from './encoding';
import { Splice } from './splice';
import { creatorTagOf, groupOf, isPrivate, SPECIFIC_CHARACTER_SET } from './tag';
import { padded } from './values';
import type { Vr } from './vr';
import { joinPieces, spliceMeta } from './write-dicom';

export type PlainValue = string | number | (string | number)[] | Buffer | DicomElements[];

/** `vr` overrides the dictionary. UN keeps the value's own encoding and only labels it so. */
export type DicomValue = PlainValue | { vr: Vr; value: PlainValue };

/** By keyword or by eight hex digits. Undefined leaves an element out. Group 0002 goes to the file meta. */
export interface DicomElements {
  [keywordOrTag: string]: DicomValue | undefined;
}

export interface BuildOptions {
  /** Explicit VR little endian by default. */
  transferSyntax?: string;
  /** End sequences and items with delimiters. */
  undefinedLengths?: boolean;
  /** Leave out the preamble and the file meta. */
  bare?: boolean;
}

export function buildDicom(elements: DicomElements, options: BuildOptions = {}): Buffer {
  const { transferSyntax = TRANSFER_SYNTAX.explicitLittle } = options;
  const entries = Object.entries(elements);
  const inMeta = ([name]: [string, unknown]): boolean => groupOf(tagOf(name)) === 2;
  const meta = new DataSet(EXPLICIT_LITTLE);
  const dataSet = new DataSet(encodingOf(transferSyntax));
  fill(meta, { TransferSyntaxUID: transferSyntax, ...Object.fromEntries(entries.filter(inMeta)) }, options);
  fill(dataSet, Object.fromEntries(entries.filter((entry) => !inMeta(entry))), options);

  const head = toBuffer(spliceMeta({ meta, dataSet }));
  const splice = new Splice();
  splice.addDataSet(dataSet);
  const body = isDeflated(transferSyntax) ? padded(deflateRawSync(toBuffer(splice)), 'OB') : toBuffer(splice);
  return options.bare ? body : Buffer.concat([head, body]);
}

/** The preamble and file meta that make a file of a data set which came over the network. */
export function buildFileHeader(transferSyntax: string, elements: DicomElements = {}): Buffer {
  const meta = new DataSet(EXPLICIT_LITTLE);
  fill(meta, { TransferSyntaxUID: transferSyntax, ...elements }, {});
  return toBuffer(spliceMeta({ meta, dataSet: new DataSet(EXPLICIT_LITTLE) }));
}

function toBuffer(splice: Splice): Buffer {
  return Buffer.concat(joinPieces(splice) as Buffer[]);
}

function fill(dataSet: DataSet, elements: DicomElements, options: BuildOptions): void {
  const entries = Object.entries(elements).map(([name, value]) => [tagOf(name), value] as const);
  for (const [tag, given] of entries.sort(([a], [b]) => a - b)) {
    if (given === undefined) continue;
    const { vr, value } =
      typeof given === 'object' && 'vr' in given ? given : { vr: undefined, value: given };
    const creator = isPrivate(tag) ? dataSet.text(creatorTagOf(tag)) : undefined;
    const naturalVr = dictionaryVr(tag, creator) ?? guessVr(value);
    const element = dataSet.add(tag, vr && vr !== 'UN' ? vr : naturalVr);
    if (vr === 'UN' && element.writtenVr) Object.assign(element, { writtenVr: 'UN', littleEndian: true });

    if (Buffer.isBuffer(value)) {
      element.items = undefined;
      dataSet.setBytes(element, padded(value, 'OB'));
    } else if (element.items && Array.isArray(value)) {
      for (const content of value as DicomElements[]) {
        const item = dataSet.addItem(element);
        item.undefinedLength = options.undefinedLengths ?? false;
        fill(item, content, options);
      }
      element.undefinedLength = options.undefinedLengths ?? false;
    } else {
      const values = [value].flat() as (string | number)[];
      dataSet.setValues(
        element,
        values.map((one) =>
          typeof one === 'number' && element.vr === 'DS' ? decimalString(one) : String(one),
        ),
      );
    }
    if (tag === SPECIFIC_CHARACTER_SET) dataSet.ownCharacterSet = characterSetFor(dataSet.text(tag) ?? '');
  }
}

function guessVr(value: PlainValue): Vr {
  if (Buffer.isBuffer(value)) return 'OB';
  const first = Array.isArray(value) ? value[0] : value;
  if (typeof first === 'object') return 'SQ';
  return typeof first === 'number' ? 'DS' : 'LO';
}

/** The closest that the 16 characters of DS allow. */
export function decimalString(number: number): string {
  let text = String(number);
  for (let digits = 15; text.length > 16; digits--) text = String(Number(number.toPrecision(digits)));
  return text;
}
