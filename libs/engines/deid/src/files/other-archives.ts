// Looks into what the engine cannot rewrite, so that DICOM never passes as a file that needs no rules.
import {
  listZip,
  looksLikeZip,
  openZipMember,
  readTar,
  TarError,
  ZipError,
  type TarEntry,
} from '@larmor/archive';
import {
  isZlibError,
  looksLikeDicom,
  readChunks,
  readHead,
  sliceSource,
  SNIFF_BYTES,
  streamedSource,
  through,
  type ByteSource,
} from '@larmor/dicom';
import { Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { DeidError } from '../errors';
import { DEID_LIMITS } from '../limits';
import type { Allowance } from './allowance';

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
const WAY_OUT = 'Unpack it, or repack it as a zip.';

/** Throws DeidError if the file holds DICOM or may do so. Returns whether it is an archive. */
export async function vouchFor(source: ByteSource, name: string, allowance: Allowance): Promise<boolean> {
  try {
    const head = await readHead(source, HEAD_BYTES);
    const format = formatOf(head, name);
    if (format === 'gzip') await vouchForGzip(source, name.replace(/\.t?gz$/i, ''), allowance.inside());
    else if (format === 'tar') await vouchForTar(source, allowance.inside());
    else if (format === 'zip') await vouchForZip(source, allowance.inside());
    return format !== undefined;
  } catch (error) {
    if (!(error instanceof TarError || error instanceof ZipError || isZlibError(error))) throw error;
    throw new DeidError('It is an archive that is truncated, damaged or encrypted, and it may hold DICOM.');
  }
}

/** Undefined for a plain file. Throws for what cannot be looked into. */
function formatOf(head: Buffer, name: string): 'gzip' | 'tar' | 'zip' | undefined {
  if (looksLikeDicom(head.subarray(0, SNIFF_BYTES)))
    throw new DeidError(`It holds DICOM in a tar or gzip archive, which cannot be rewritten. ${WAY_OUT}`);
  if (head.toString('hex', 0, 3) === '1f8b08') return 'gzip';
  if (looksLikeZip(head)) return 'zip';
  if (looksLikeTar(head)) return 'tar';

  const [format] = SEALED_FORMATS.find(([, at, magic]) => magic.test(head.toString('hex', at, at + 8))) ?? [];
  if (format)
    throw new DeidError(
      `It is or holds a ${format} file, which cannot be opened and may hold DICOM. ${WAY_OUT}`,
    );
  // A saved web response, say, or a file whose preamble has the wrong length.
  if (head.includes('DICM\x02\0', 0, 'latin1'))
    throw new DeidError('It holds DICOM after other content, and so cannot be read as DICOM.');
  if (DICOM_NAME.test(name))
    throw new DeidError('It is named as DICOM, but is empty or cannot be read as DICOM.');
  if (ARCHIVE_NAME.test(name) && head.length > 0 && !/(^|\/)\._[^/]*$/.test(name))
    throw new DeidError(`It is named as an archive, but cannot be opened and may hold DICOM. ${WAY_OUT}`);
  return undefined;
}

/** By the header's checksum, since the oldest format has no magic (POSIX pax, "ustar Interchange Format"). */
function looksLikeTar(head: Buffer): boolean {
  if (head.length < 512) return false;
  const sum = head
    .subarray(0, 512)
    .reduce((total, byte, at) => total + (at >= 148 && at < 156 ? 0x20 : byte), 0);
  return (
    head.toString('latin1', 257, 262) === 'ustar' || parseInt(head.toString('latin1', 148, 156), 8) === sum
  );
}

async function vouchForGzip(source: ByteSource, innerName: string, allowance: Allowance): Promise<void> {
  const inflate = (): AsyncIterable<Buffer> =>
    through(readChunks(source), createGunzip({ chunkSize: 2 ** 16 }));
  // The start is enough for a NIfTI image or a table, however large it is.
  let head = Buffer.alloc(0);
  for await (const chunk of inflate()) if ((head = Buffer.concat([head, chunk])).length >= HEAD_BYTES) break;
  if (!formatOf(head, innerName)) return;

  let counted = 0;
  const content = await streamedSource(async function* () {
    let size = 0;
    for await (const chunk of inflate()) {
      size += chunk.length;
      allowance.spend(Math.max(0, size - counted));
      counted = Math.max(counted, size);
      yield chunk;
    }
  });
  await vouchFor(content, innerName, allowance);
}

async function vouchForTar(source: ByteSource, allowance: Allowance): Promise<void> {
  const nested: Pick<TarEntry, 'path' | 'offset' | 'size'>[] = [];
  const input = Readable.from(readChunks(source), { objectMode: false });
  for await (const { path, offset, size, head, type, pax } of readTar(input, HEAD_BYTES)) {
    allowance.spend(0, 1);
    // The content of a sparse member does not start where its data does.
    if (Object.keys(pax).some((key) => key.startsWith('GNU.sparse'))) throw new TarError('sparse member');
    if ((type === 'file' || size > 0) && formatOf(head, path)) nested.push({ path, offset, size });
  }
  for (const { path, offset, size } of nested)
    await vouchFor(sliceSource(source, offset, size), path, allowance);
}

async function vouchForZip(source: ByteSource, allowance: Allowance): Promise<void> {
  for (const member of await listZip(source, DEID_LIMITS.archiveMembers)) {
    allowance.spend(member.size, 1);
    await vouchFor(await openZipMember(source, member), member.path, allowance);
  }
}
