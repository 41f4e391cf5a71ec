// Reads a DICOM file (PS3.10 7): finds its parts and feeds the parser with windows of the source.
import { createInflateRaw } from 'node:zlib';
import { readChunks, readExactly, readHead, sliceSource, type ByteSource } from './byte-source';
import { DataSet } from './data-set';
import { DicomError } from './dicom-error';
import { NO_BYTES, type Window } from './element';
import { LOOK_AHEAD } from './element-header';
import { detectEncoding, encodingOf, EXPLICIT_LITTLE, isDeflated } from './encoding';
import { whyNotExtra } from './extra-bytes';
import { DICOM_LIMITS } from './limits';
import { Parser } from './parser';
import { findFirstElement, SNIFF_BYTES, startsDataSet } from './sniff';
import { isZlibError, streamedSource, through } from './streamed-source';
import { groupOf } from './tag';

export interface DicomFile {
  /** Empty when the file has no file meta. */
  meta: DataSet;
  dataSet: DataSet;
  dataSetOffset: number;
  /** A DICOMDIR. */
  isDirectory: boolean;
  /** What the offsets of the data set's elements refer to: the source or, if that is deflated, its inflation. */
  body: ByteSource;
  deflated: boolean;
  /** How many bytes follow the last element. They are no part of the object, and could hold anything. */
  extraBytes: number;
}

export interface DicomIdentity {
  isDirectory: boolean;
  patientId?: string;
  studyUid?: string;
  seriesUid?: string;
  sopUid?: string;
  instanceNumber?: number;
}

/** Most single images fit, and so take one read. */
export const FIRST_WINDOW_BYTES = 2 ** 20;
const SMALL_WINDOW_BYTES = 2 ** 15;
const EXAMINED_EXTRA_BYTES = 2 ** 20;
const LARGEST_WINDOW_BYTES = 2 ** 22;
/** What `identityOf` reads, what tells patients apart, the character set and a DICOMDIR's records. */
const IDENTITY_TAGS = new Set([
  0x00041220, 0x00080005, 0x00080018, 0x00100010, 0x00100020, 0x00100021, 0x00100024, 0x00100030, 0x00100040,
  0x0020000d, 0x0020000e, 0x00200013,
]);
const DIRECTORY_CLASS = '1.2.840.10008.1.3.10';

/**
 * Walks the whole file, so that truncation is found. Bulk values are skipped, not read.
 * `drops` names elements that the caller would remove unseen. Most of those, and of what is in them, are left out as if it had.
 */
export function readDicom(source: ByteSource, drops?: (tag: number) => boolean): Promise<DicomFile> {
  return read(source, FIRST_WINDOW_BYTES, 0xffff, drops);
}

/** Only the elements up to the end of one group, so damage after it goes unseen. */
export function readDicomUpTo(source: ByteSource, lastGroup: number): Promise<DicomFile> {
  return read(source, SMALL_WINDOW_BYTES, lastGroup);
}

/** Only what says which instance it is, and whose. Reads no further than group 0020. */
export function readBriefHeader(source: ByteSource): Promise<DicomFile> {
  return read(source, SMALL_WINDOW_BYTES, 0x0020, isNoPartOfIdentity);
}

export async function readIdentity(source: ByteSource): Promise<DicomIdentity> {
  return identityOf(await readBriefHeader(source));
}

export function identityOf({ meta, dataSet, isDirectory }: DicomFile): DicomIdentity {
  return {
    isDirectory,
    patientId: dataSet.text('PatientID'),
    studyUid: dataSet.text('StudyInstanceUID'),
    seriesUid: dataSet.text('SeriesInstanceUID'),
    sopUid: dataSet.text('SOPInstanceUID') ?? meta.text('MediaStorageSOPInstanceUID'),
    instanceNumber: dataSet.number('InstanceNumber'),
  };
}

export interface DicomPatient {
  id: string;
  issuer?: string;
  name?: string;
  birthDate?: string;
  sex?: string;
}

/** Reads no further than the patient's group. Nothing, without a PatientID. */
export async function readPatient(source: ByteSource): Promise<DicomPatient | undefined> {
  const isOther = (tag: number): boolean => groupOf(tag) < 0x0010 && !IDENTITY_TAGS.has(tag);
  const { dataSet } = await read(source, SMALL_WINDOW_BYTES, 0x0010, isOther);
  const [name, id, issuer, birthDate, sex] = [0x10, 0x20, 0x21, 0x30, 0x40].map((element) =>
    dataSet.text(0x00100000 + element),
  );
  return id ? { id, issuer, name, birthDate, sex } : undefined;
}

function isNoPartOfIdentity(tag: number): boolean {
  return groupOf(tag) <= 0x0020 && !IDENTITY_TAGS.has(tag);
}

async function read(
  source: ByteSource,
  windowBytes: number,
  lastGroup: number,
  drops?: (tag: number) => boolean,
): Promise<DicomFile> {
  let reader = new WindowReader(source, await readHead(source, windowBytes));
  const start = findFirstElement(reader.window.bytes.subarray(0, SNIFF_BYTES));
  if (start === undefined)
    throw new DicomError('Not a DICOM file: it starts with neither "DICM" nor a data set.');

  const meta = new DataSet(EXPLICIT_LITTLE);
  const dataSetOffset = await reader.parse(
    meta,
    start,
    (tag, at) => groupOf(tag) !== 2 || endsMeta(meta, at),
  );
  const transferSyntax = meta.text('TransferSyntaxUID');
  let opening = await reader.peek(dataSetOffset, SNIFF_BYTES);
  const deflated = isDeflated(transferSyntax) && opening.length > 0 && !startsDataSet(opening, 0);
  let afterDeflation = 0;
  if (deflated) {
    const { body, unused } = await inflate(sliceSource(source, dataSetOffset, source.size - dataSetOffset));
    // An odd deflated stream is padded with one byte (PS3.5 A.5).
    if (unused > 1) afterDeflation = unused;
    reader = new WindowReader(body, await readHead(body, windowBytes));
    opening = reader.window.bytes;
  }
  if (opening.length === 0)
    throw new DicomError(
      'The file is truncated: it ends before its data set. Copy it again from its source.',
    );

  const dataSet = new DataSet(detectEncoding(opening, 0, encodingOf(transferSyntax)));
  const isEmpty = (): boolean => dataSet.elements.length === 0 && !dataSet.changedGroups;
  // Tag zero opens a command set (PS3.7 E.1); anywhere else it is the start of padding.
  const isPadding = (tag: number, at: number): boolean =>
    tag === 0 && at + 4 <= reader.source.size && (!isEmpty() || opening[4] === 0);
  const stopsAt = (tag: number, at: number): boolean => groupOf(tag) > lastGroup || isPadding(tag, at);
  const end = await reader.parse(dataSet, deflated ? 0 : dataSetOffset, stopsAt, drops);
  const extraBytes = lastGroup === 0xffff ? reader.source.size - end : 0;
  if (extraBytes > 0) {
    const fault = isEmpty()
      ? 'its data set starts with zeros'
      : whyNotExtra(dataSet, await reader.peek(end, EXAMINED_EXTRA_BYTES), extraBytes);
    if (fault)
      throw new DicomError(`The file is damaged at byte ${end}: ${fault}. Copy it again from its source.`);
  }

  const isDirectory =
    meta.text('MediaStorageSOPClassUID') === DIRECTORY_CLASS ||
    dataSet.get('DirectoryRecordSequence') !== undefined;
  return {
    meta,
    dataSet,
    dataSetOffset,
    isDirectory,
    body: reader.source,
    deflated,
    extraBytes: extraBytes + afterDeflation,
  };
}

/** The group length is often wrong, so it counts only where deflated bytes could pass for group 0002. */
function endsMeta(meta: DataSet, position: number): boolean {
  const first = meta.elements[0];
  if (first?.tag !== 0x00020000 || meta.elements.length < 4) return false;
  return isDeflated(meta.text(0x00020010)) && position === first.end + (meta.number(first.tag) ?? -1);
}

async function inflate(compressed: ByteSource): Promise<{ body: ByteSource; unused: number }> {
  let unused = 0;
  const body = await streamedSource(async function* () {
    const inflater = createInflateRaw({ chunkSize: 2 ** 18 });
    let size = 0;
    try {
      for await (const chunk of through(readChunks(compressed), inflater)) {
        if ((size += chunk.length) > DICOM_LIMITS.inflatedBytes)
          throw new DicomError(
            `The data set inflates to more than ${DICOM_LIMITS.inflatedBytes / 2 ** 30} GB.`,
          );
        yield chunk;
      }
      unused = compressed.size - inflater.bytesWritten;
    } catch (error) {
      if (!isZlibError(error)) throw error;
      throw new DicomError('The file is truncated or damaged: its deflated data set does not inflate.');
    }
  });
  return { body, unused };
}

class WindowReader {
  window: Window;
  private retainedBytes = 0;

  constructor(
    readonly source: ByteSource,
    head: Buffer,
  ) {
    this.window = { bytes: head, offset: 0 };
  }

  /** Returns the position at which parsing stopped. */
  async parse(
    dataSet: DataSet,
    start: number,
    stopsAt: (tag: number, at: number) => boolean,
    drops?: (tag: number) => boolean,
  ): Promise<number> {
    const parser = new Parser(dataSet, start, this.source.size, stopsAt, drops);
    for (
      let [needed, counted] = [parser.feed(this.window), 0];
      needed > 0;
      needed = parser.feed(this.window)
    ) {
      // Elements keep their window alive; the windows that only fragments were in are let go.
      if (parser.count > counted) this.retainedBytes += this.window.bytes.length;
      counted = parser.count;
      if (this.retainedBytes > DICOM_LIMITS.headerBytes)
        throw new DicomError(`The header is larger than ${DICOM_LIMITS.headerBytes / 2 ** 20} MB.`);
      await this.moveTo(parser.position, needed);
    }
    return parser.position;
  }

  async peek(position: number, length: number): Promise<Buffer> {
    const end = Math.min(position + length, this.source.size);
    if (position >= end) return NO_BYTES;
    if (end > this.window.offset + this.window.bytes.length) await this.moveTo(position, length);
    return this.window.bytes.subarray(position - this.window.offset, end - this.window.offset);
  }

  /** Windows grow while reading is sequential, and shrink after a leap over a bulk value. */
  private async moveTo(offset: number, needed: number): Promise<void> {
    const { bytes, offset: previous } = this.window;
    const leapt = offset - previous - bytes.length > FIRST_WINDOW_BYTES;
    const usual = leapt ? SMALL_WINDOW_BYTES : Math.min(4 * bytes.length, LARGEST_WINDOW_BYTES);
    const length = Math.min(Math.max(usual, needed + LOOK_AHEAD), this.source.size - offset);
    this.window = { bytes: await readExactly(this.source, offset, length), offset };
  }
}
