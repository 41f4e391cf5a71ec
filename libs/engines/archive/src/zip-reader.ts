// Reads a zip by byte range: yauzl parses the directory, and each member becomes a source of its own.
import {
  bufferSource,
  isZlibError,
  readChunks,
  readExactly,
  sliceSource,
  streamedSource,
  through,
  type ByteSource,
} from '@larmor/dicom';
import { createInflateRaw } from 'node:zlib';
import yauzl from 'yauzl';
import { extendCrc } from './zip-writer';

/** The archive is at fault. The message is a clause, and holds no member's name. */
export class ZipError extends Error {}

/** Plain data, so that it can be sent to another thread. */
export interface ZipListing {
  /** As the archive has it, with `/` between levels. It may point anywhere. */
  path: string;
  size: number;
  compressedSize: number;
  crc: number;
  method: number;
  encrypted: boolean;
  headerOffset: number;
}

/** For a caller that wants the rest of the text in an archive's directory. */
export interface ZipExtras {
  onComment?(comment: string): void;
  onFolder?(path: string): void;
}

const [STORED, DEFLATED] = [0, 8];
const LOCAL_HEADER = { signature: 0x04034b50, bytes: 30 };
const DIRECTORY_WINDOW_BYTES = 2 ** 20;

export function looksLikeZip(head: Buffer): boolean {
  return ['504b0304', '504b0506', '504b0708'].includes(head.toString('hex', 0, 4));
}

/** The files in the archive, without its folders. Errors from `source.read` pass through unchanged. */
export async function listZip(
  source: ByteSource,
  maxMembers: number,
  { onComment, onFolder }: ZipExtras = {},
): Promise<ZipListing[]> {
  const reader = new DirectoryReader(source);
  const members: ZipListing[] = [];
  try {
    const options = { lazyEntries: true, decodeStrings: false, validateEntrySizes: false };
    const zip = await yauzl.fromRandomAccessReaderPromise(reader, source.size, options);
    if (zip.entryCount > maxMembers) throw new ZipError(`it has more than ${maxMembers} members`);
    onComment?.(String(zip.comment));
    for await (const entry of zip.eachEntry()) {
      const path = yauzl.getFileNameLowLevel(
        entry.generalPurposeBitFlag,
        entry.fileNameRaw,
        entry.extraFields,
        false,
      );
      onComment?.(entry.fileCommentRaw.toString());
      if (path.endsWith('/') && entry.uncompressedSize === 0) {
        onFolder?.(path);
        continue;
      }
      members.push({
        path,
        size: entry.uncompressedSize,
        compressedSize: entry.compressedSize,
        crc: entry.crc32,
        method: entry.compressionMethod,
        encrypted: entry.isEncrypted(),
        headerOffset: entry.relativeOffsetOfLocalHeader,
      });
    }
  } catch (error) {
    if (error instanceof ZipError) throw error;
    throw reader.failure ?? new ZipError('it is truncated or damaged, or is one part of a split archive');
  }
  return members;
}

/** Checks the member's size and CRC before it returns. */
export async function openZipMember(archive: ByteSource, member: ZipListing): Promise<ByteSource> {
  if (member.encrypted) throw new ZipError('it is encrypted');
  if (member.method !== STORED && member.method !== DEFLATED)
    throw new ZipError(`it uses compression method ${member.method}, and only deflate is supported`);
  const damaged = new ZipError('it is damaged');
  const start = await zipMemberStart(archive, member);
  if (member.size === 0 && member.compressedSize === 0) return bufferSource(Buffer.alloc(0));

  const raw = sliceSource(archive, start, member.compressedSize);
  const content = await streamedSource(async function* () {
    let [size, crc] = [0, 0];
    const inflater = member.method === DEFLATED && createInflateRaw({ chunkSize: 2 ** 17 });
    try {
      for await (const chunk of inflater ? through(readChunks(raw), inflater) : readChunks(raw)) {
        if ((size += chunk.length) > member.size) throw damaged;
        crc = extendCrc(crc, chunk);
        yield chunk;
      }
    } catch (error) {
      throw isZlibError(error) ? damaged : error;
    }
    if (size !== member.size || crc !== member.crc) throw damaged;
  });
  return member.method === STORED && member.size > DIRECTORY_WINDOW_BYTES ? raw : content;
}

/** Where the member's bytes, compressed or not, start in the archive. */
export async function zipMemberStart(archive: ByteSource, member: ZipListing): Promise<number> {
  const damaged = new ZipError('it is damaged');
  if (member.headerOffset + LOCAL_HEADER.bytes > archive.size) throw damaged;
  const header = await readExactly(archive, member.headerOffset, LOCAL_HEADER.bytes);
  const start = member.headerOffset + LOCAL_HEADER.bytes + header.readUInt16LE(26) + header.readUInt16LE(28);
  if (header.readUInt32LE(0) !== LOCAL_HEADER.signature || start + member.compressedSize > archive.size)
    throw damaged;
  return start;
}

/** yauzl reads the directory a few bytes at a time, and a read of the source may be a network request. */
class DirectoryReader extends yauzl.RandomAccessReader {
  failure: unknown;
  private window: Buffer = Buffer.alloc(0);
  private windowAt = 0;

  constructor(private readonly source: ByteSource) {
    super();
  }

  override read(
    target: Buffer,
    offset: number,
    length: number,
    position: number,
    done: (error: Error | null, bytesRead?: number) => void,
  ): void {
    this.bytesAt(position, length).then(
      (bytes) => done(null, bytes.copy(target, offset)),
      (error: Error) => done((this.failure = error)),
    );
  }

  private async bytesAt(position: number, length: number): Promise<Buffer> {
    if (position < this.windowAt || position + length > this.windowAt + this.window.length) {
      const available = Math.max(0, this.source.size - position);
      this.window = await readExactly(
        this.source,
        position,
        Math.min(available, Math.max(length, DIRECTORY_WINDOW_BYTES)),
      );
      this.windowAt = position;
    }
    return this.window.subarray(position - this.windowAt, position - this.windowAt + length);
  }
}
