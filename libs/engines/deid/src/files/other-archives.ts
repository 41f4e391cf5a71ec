// Refuses what the engine cannot open, so that DICOM never passes as a file that needs no rules.
import { readChunks, readHead, type ByteSource } from '@larmor/dicom';
import { DeidError } from '../errors';
import type { Allowance } from './allowance';
import { gunzip, gunzipHead, looksLikeGzip, withoutGzipSuffix } from './open-archive';

const SEALED_FORMATS: [format: string, offset: number, magic: RegExp][] = [
  ['7z', 0, /^377abcaf271c/],
  ['RAR', 0, /^526172211a07/],
  ['bzip2', 0, /^425a683\d314159/],
  ['xz', 0, /^fd377a585a00/],
  ['Zstandard', 0, /^(28b52ffd|5.2a4d18)/],
  ['LZ4', 0, /^(04224d18|02214c18)/],
  ['lzip', 0, /^4c5a495001/],
  ['compress', 0, /^1f9d/],
  ['cabinet', 0, /^4d53434600000000/],
  ['cpio', 0, /^(3037303730(31|32|37)3\d3\d|c771)/],
  ['disc image', 32769, /^(4344303031|4245413031)/],
];
/** Enough to reach a disc image's first volume descriptor (ECMA-119 6.2.1). */
const HEAD_BYTES = 32_800;
const ARCHIVE_NAME = /\.(zip|zipx|z\d\d|tar|tgz|gz|7z|rar|bz2|xz|lzma|zst|iso|dmg)(\.\d{3})?$/i;
const DICOM_NAME = /(^|\/)(?!\._)[^/]*\.(dcm|dicom|ima)$/i;
const PART_10_MARK = Buffer.from('DICM\x02\0', 'latin1');
const ZIP_END = { mark: Buffer.from('PK\x05\x06', 'latin1'), bytes: 22, mostBytes: 22 + 0xffff };
const DICOM_INSIDE = 'It holds DICOM after other content, and so cannot be read as DICOM.';
const WAY_OUT = 'Unpack it, or repack it as a zip or a tar.';

/** For a file that is not DICOM and that `openArchive` does not open. Throws DeidError if it may hold DICOM. */
export async function refuseHiddenDicom(source: ByteSource, name: string): Promise<void> {
  const head = await readHead(source, HEAD_BYTES);
  if (looksLikeGzip(head)) checkPlain(await gunzipHead(source, HEAD_BYTES), withoutGzipSuffix(name));
  else checkPlain(head, name);
}

/** Throws DeidError if DICOM starts anywhere in it, or if it ends as a zip does, which other programs then open. */
export async function refuseEmbeddedDicom(source: ByteSource, allowance: Allowance): Promise<void> {
  await search(readChunks(source));
  if (looksLikeGzip(await readHead(source, 3))) await search(gunzip(source, allowance));
}

async function search(chunks: AsyncIterable<Buffer>): Promise<void> {
  let tail = Buffer.alloc(0);
  for await (const chunk of chunks) {
    const joined = Buffer.concat([tail, chunk]);
    if (joined.includes(PART_10_MARK)) throw new DeidError(DICOM_INSIDE);
    tail = joined.subarray(-ZIP_END.mostBytes);
  }
  const at = tail.lastIndexOf(ZIP_END.mark);
  // The record ends with the length of the comment that follows it (APPNOTE 4.3.16).
  const comment = tail.length - at - ZIP_END.bytes;
  if (at >= 0 && comment >= 0 && tail.readUInt16LE(at + ZIP_END.bytes - 2) === comment)
    throw new DeidError(`It holds a zip after other content, which may hold DICOM. ${WAY_OUT}`);
}

function checkPlain(head: Buffer, name: string): void {
  const [format] = SEALED_FORMATS.find(([, at, magic]) => magic.test(head.toString('hex', at, at + 8))) ?? [];
  if (format)
    throw new DeidError(
      `It is or holds a ${format} file, which cannot be opened and may hold DICOM. ${WAY_OUT}`,
    );
  // A saved web response, say, or a file whose preamble has the wrong length.
  if (head.includes(PART_10_MARK)) throw new DeidError(DICOM_INSIDE);
  if (DICOM_NAME.test(name))
    throw new DeidError('It is named as DICOM, but is empty or cannot be read as DICOM.');
  if (ARCHIVE_NAME.test(name) && head.length > 0 && !/(^|\/)\._[^/]*$/.test(name))
    throw new DeidError(`It is named as an archive, but cannot be opened and may hold DICOM. ${WAY_OUT}`);
}
