// Reads a DICOM file's header, at every depth, as fields.
import { isSafePrivate, kindOfText, nameOf } from '@larmor/deid';
import {
  eachElement,
  FIRST_WINDOW_BYTES,
  formatTag,
  isGroupLength,
  isPixelData,
  isPrivate,
  isPrivateCreator,
  keywordOf,
  PREAMBLE_BYTES,
  readDicom,
  readExactly,
  traitsOf,
  type ByteSource,
  type DataElement,
  type DataSet,
} from '@larmor/dicom';
import { createHash } from 'node:crypto';
import { jpegMetadata, readableRuns } from './binary-text';
import { Fields, type Field, type Role } from './field';
import { roleOfElement } from './roles';

export interface Header {
  dataSet: DataSet;
  sopClass: string;
  fields: Field[];
  /** The blocks with elements that are not on the safe list: some text in them, if they hold more than small numbers. */
  unsafePrivate: Map<string, string | undefined>;
  /** Elements whose content is not text and may identify, such as an overlay. */
  opaque: Set<string>;
  /** The same for a file and its de-identified copy. */
  fingerprint: string;
}

const BINARY_DATA = '<binary data>';
const AFTER_THE_END = '(after the last element)';

const [SAMPLE_BYTES, JPEG_HEAD_BYTES] = [2 ** 14, 2 ** 17];
const CODE_MEANING = 0x00080104;
const CODE_PARTS = new Set([0x00080100, CODE_MEANING, 0x00080119, 0x00400031]);
/** A code in one of these is a person or a place. */
const CODED_AS: [RegExp, Role][] = [
  [/^Institution/, 'institution'],
  [/(Person|Observer|Creator)Identifi|^Issuer|^HumanPerformer|InsurancePlan/, 'id'],
  [/Station(Name|Geographic)/, 'device'],
];

const names = new Map<number, string>();
/** Every image of a series carries the same large blocks. */
const lastBlocks = new Map<number, { bytes: Buffer; runs: string[] }>();

export async function readHeader(source: ByteSource, head: Buffer): Promise<Header> {
  const { meta, dataSet, body, extraBytes } = await readDicom(source);
  const fields = new Fields();
  const [unsafePrivate, opaque] = [new Map<string, string | undefined>(), new Set<string>()];
  if (head.toString('latin1', PREAMBLE_BYTES, PREAMBLE_BYTES + 4) === 'DICM')
    fields.add({ name: '(preamble)', role: 'description' }, readableRuns(head.subarray(0, PREAMBLE_BYTES)));

  const visit = (element: DataElement, owner: DataSet): void => {
    const { tag } = element;
    if (element.items || isGroupLength(tag) || isPrivateCreator(tag)) return;
    if (isPixelData(tag)) return void (owner.sequence && opaque.add(nameOf(owner.sequence)));
    const isUnsafe = isPrivate(tag) && element.length > 0 && !isSafePrivate(owner, element);
    const role = codedRole(element, owner) ?? roleOfElement(tag, element.vr);
    if (!role) return;
    const values = valuesOf(element, owner, role);
    const name = nameFor(element);
    if (isUnsafe) {
      const block = `${formatTag(tag).slice(0, 5)},${element.creator ? `"${element.creator}",` : ''}xx)`;
      if (!unsafePrivate.get(block)) unsafePrivate.set(block, values[0]);
    } else if (!isPrivate(tag) && role === 'data' && !isBlank(element)) opaque.add(name);
    if (values.length > 0 || !isPrivate(tag))
      fields.add({ name, role, tag, vr: element.vr, isNested: owner.parent !== undefined }, values);
  };
  for (const part of [meta, dataSet]) eachElement(part, visit);

  const extra = await readExactly(body, body.size - extraBytes, Math.min(extraBytes, FIRST_WINDOW_BYTES));
  if (extra.length < extraBytes || extra.some(Boolean)) {
    fields.add({ name: AFTER_THE_END, role: 'description' }, readableRuns(extra));
    opaque.add(AFTER_THE_END);
  }

  const sopClass = dataSet.text('SOPClassUID') ?? meta.text('MediaStorageSOPClassUID') ?? '';
  const hash = createHash('sha1');
  const pixels = dataSet.elements.find(({ tag }) => isPixelData(tag));
  if (pixels) {
    const part = async (at: number, length: number): Promise<Buffer> =>
      pixels.bytes?.subarray(at, at + length) ??
      readExactly(body, pixels.valueStart + at, Math.min(length, pixels.length - at));
    if (pixels.undefinedLength)
      fields.add(
        { name: '(JPEG metadata)', role: 'description' },
        jpegMetadata(await part(0, JPEG_HEAD_BYTES)),
      );
    // From the end, since a profile may take metadata from the start of a compressed stream.
    const back = pixels.undefinedLength
      ? Math.min(pixels.length >> 2, SAMPLE_BYTES)
      : Math.ceil(pixels.length / 2);
    hash.update(await part(pixels.length - back, SAMPLE_BYTES));
  } else hash.update([sopClass, dataSet.text('SeriesNumber'), dataSet.text('InstanceNumber')].join());
  const fingerprint = `${pixels ? 'image' : 'other'} ${hash.digest('hex')}`;
  return { dataSet, sopClass, fields: fields.all(), unsafePrivate, opaque, fingerprint };
}

function nameFor(element: DataElement): string {
  if (isPrivate(element.tag)) return nameOf(element);
  let name = names.get(element.tag);
  if (!name && keywordOf(element.tag)) names.set(element.tag, (name = nameOf(element)));
  return name ?? nameOf(element);
}

function codedRole({ tag, vr }: DataElement, item: DataSet): Role | undefined {
  if (!item.sequence || !CODE_PARTS.has(tag)) return undefined;
  const keyword = keywordOf(item.sequence.tag) ?? '';
  const role = CODED_AS.find(([pattern]) => pattern.test(keyword))?.[1];
  return (
    role ?? (tag === CODE_MEANING && kindOfText(item, { tag, vr }) === 'typed' ? 'description' : undefined)
  );
}

function valuesOf(element: DataElement, owner: DataSet, role: Role): string[] {
  if (element.length === 0) return [];
  const { kind } = traitsOf(element.vr);
  if (!element.isLoaded) return [BINARY_DATA];
  if (kind !== 'binary') {
    const values = owner.values(element).filter(Boolean);
    // Of private numbers, only those that could be a date, a time stamp or an ID.
    const isNumber = role === 'data' && element.vr !== 'TM';
    return isNumber ? values.filter((value) => /^\d{7,}$/.test(value)) : values;
  }
  if (element.length <= 256 && /^[ -~]+\0?$/.test(element.latin1!)) return owner.values(element);
  const bytes = element.bytes!;
  let last = lastBlocks.get(element.tag);
  if (!last?.bytes.equals(bytes)) {
    if (lastBlocks.size >= 64) lastBlocks.clear();
    last = { bytes: Buffer.from(bytes), runs: readableRuns(bytes) };
    if (bytes.length > 1024) lastBlocks.set(element.tag, last);
  }
  return last.runs.length > 0 ? last.runs : [BINARY_DATA];
}

function isBlank({ bytes }: DataElement): boolean {
  return bytes !== undefined && !bytes.some(Boolean);
}
