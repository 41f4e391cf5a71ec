// Writes a Part 10 file (PS3.10 7.1) from a file that was read and then changed.
import { createDeflateRaw } from 'node:zlib';
import { readChunks, type ByteSource } from './byte-source';
import type { DataSet } from './data-set';
import { transferSyntaxOf } from './encoding';
import type { DicomFile } from './read-dicom';
import { PREAMBLE_BYTES } from './sniff';
import { Splice, writeHeader, type Piece, type SourceRange } from './splice';
import { streamedSource, through } from './streamed-source';
import { transcode } from './transcode';

export interface WrittenDicom {
  size: number;
  dataSetOffset: number;
  /** Gives the same bytes each time. The source must still be open. */
  chunks(): AsyncIterable<Buffer>;
}

/** Derived from a UUID, which needs no registered root (PS3.5 B.2). */
export const IMPLEMENTATION_CLASS_UID = '2.25.170385962904412907583318442095173516427';

const BLANK_PREAMBLE = Buffer.concat([Buffer.alloc(PREAMBLE_BYTES), Buffer.from('DICM')]);
const WORTH_NOT_COPYING = 2 ** 13;
/** Fewer bytes than this are copied quicker by a loop. */
const WORTH_A_CALL = 64;

/** The preamble is zeroed, extra bytes are left out, and whatever the file meta lacks is filled in. */
export async function writeDicom(file: DicomFile): Promise<WrittenDicom> {
  const splice = spliceMeta(file);
  const dataSetOffset = splice.size;
  const rest = file.deflated ? new Splice() : splice;
  rest.addDataSet(file.dataSet);
  const parts = joinPieces(rest);
  const plain = (): AsyncGenerator<Buffer> => stream(parts, file.body);
  if (!file.deflated) return { size: splice.size, dataSetOffset, chunks: plain };

  const deflated = await streamedSource(() => through(plain(), createDeflateRaw({ chunkSize: 2 ** 18 })));
  async function* chunks(): AsyncGenerator<Buffer> {
    yield* stream(joinPieces(splice), file.body);
    yield* readChunks(deflated);
    // An odd deflated stream is padded with one NUL (PS3.5 A.5).
    if (deflated.size % 2 === 1) yield Buffer.alloc(1);
  }
  return { size: dataSetOffset + deflated.size + (deflated.size % 2), dataSetOffset, chunks };
}

/** The preamble and file meta. */
export function spliceMeta({ meta, dataSet }: Pick<DicomFile, 'meta' | 'dataSet'>): Splice {
  if (dataSet.needsTranscoding) transcode(dataSet);
  if (meta.needsTranscoding) transcode(meta);
  completeMeta(meta, dataSet);
  const splice = new Splice();
  splice.addBytes(BLANK_PREAMBLE);
  splice.addDataSet(meta);
  return splice;
}

function completeMeta(meta: DataSet, dataSet: DataSet): void {
  const fill = (keyword: string, value: () => string | undefined): void => {
    const missing = meta.text(keyword) ? undefined : value();
    if (missing) meta.set(keyword, missing);
  };
  meta.set('FileMetaInformationGroupLength', '0');
  if (!meta.get(0x00020001)) meta.setBytes(meta.add(0x00020001), Buffer.of(0, 1));
  fill('MediaStorageSOPClassUID', () => asUid(dataSet.text('SOPClassUID')));
  fill('MediaStorageSOPInstanceUID', () => asUid(dataSet.text('SOPInstanceUID')));
  fill('TransferSyntaxUID', () => transferSyntaxOf(dataSet.encoding));
  fill('ImplementationClassUID', () => IMPLEMENTATION_CLASS_UID);
  // The file meta is always explicit (PS3.10 7.1), even where the source's was not.
  for (const element of meta.elements) {
    if (element.writtenVr || element.items || !element.isLoaded) continue;
    element.writtenVr = element.vr;
    meta.setBytes(element, element.bytes!);
  }
}

function asUid(text: string | undefined): string | undefined {
  return text && /^[!-~]{1,256}$/.test(text) ? text : undefined;
}

/** Copies the small pieces into shared buffers. What remains as a range is not in memory. */
export function joinPieces({ pieces, size }: Splice): (Buffer | SourceRange)[] {
  const isApart = (piece: Piece): piece is SourceRange =>
    'window' in piece && (piece.end - piece.start >= WORTH_NOT_COPYING || !inMemory(piece));
  let joinedSize = size;
  for (const piece of pieces) if (isApart(piece)) joinedSize -= piece.end - piece.start;

  const joined = Buffer.allocUnsafe(joinedSize);
  const parts: (Buffer | SourceRange)[] = [];
  let [from, at] = [0, 0];
  for (const piece of pieces) {
    if (piece instanceof Uint8Array) {
      joined.set(piece, at);
      at += piece.length;
    } else if ('tag' in piece) {
      at = writeHeader(joined, at, piece);
    } else {
      const { bytes, offset } = piece.window;
      const start = piece.start - offset;
      const end = piece.end - offset;
      if (isApart(piece)) {
        if (at > from) parts.push(joined.subarray(from, at));
        parts.push(inMemory(piece) ? bytes.subarray(start, end) : piece);
        from = at;
      } else if (end - start > WORTH_A_CALL) at += bytes.copy(joined, at, start, end);
      else for (let index = start; index < end; index++) joined[at++] = bytes[index]!;
    }
  }
  if (at > from) parts.push(joined.subarray(from, at));
  return parts;
}

function inMemory({ end, window }: SourceRange): boolean {
  return end <= window.offset + window.bytes.length;
}

async function* stream(parts: (Buffer | SourceRange)[], body: ByteSource): AsyncGenerator<Buffer> {
  for (const part of parts) {
    if ('window' in part) yield* readChunks(body, part.start, part.end);
    else yield part;
  }
}
