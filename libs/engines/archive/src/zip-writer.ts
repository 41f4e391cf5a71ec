// Writes zip files with uncompressed members (PKWARE APPNOTE 6.3). It exists beside yazl because a
// series is later read by byte range, which needs each member's offset, and must be the same bytes each time.
import { crc32 } from 'node:zlib';

export interface ZipEntry {
  name: string;
  size: number;
  crc: number;
}

export interface ZipMember extends ZipEntry {
  /** Where the member's own bytes start in the archive. */
  offset: number;
}

const MAX_16 = 0xffff;
const MAX_32 = 0xffffffff;
const LOCAL_HEADER_BYTES = 30;
const UTF8_NAMES = 1 << 11;
const JANUARY_1_1980 = (1 << 5) | 1;
const ZIP64_VERSION = 45;
const MADE_ON_UNIX = 3 << 8;
const READABLE_FILE = 0o100644 * 0x10000;

/** zlib restarts the CRC when given a buffer with no memory behind it, which an empty one may be. */
export function extendCrc(crc: number, chunk: Buffer): number {
  return chunk.length > 0 ? crc32(chunk, crc) : crc;
}

/** Yields an archive piece by piece: `member` for each file, then `end`. */
export class ZipWriter {
  private position = 0;
  private readonly directory: Buffer[] = [];

  /** Returns the member once its bytes are out. Throws if they differ from the size or CRC announced. */
  async *member(
    entry: ZipEntry,
    content: AsyncIterable<Buffer> | Iterable<Buffer>,
  ): AsyncGenerator<Buffer, ZipMember> {
    const header = localHeader(entry);
    this.directory.push(centralHeader(entry, this.position));
    const offset = this.position + header.length;
    this.position = offset + entry.size;
    yield header;

    let [size, crc] = [0, 0];
    for await (const chunk of content) {
      size += chunk.length;
      crc = extendCrc(crc, chunk);
      yield chunk;
    }
    if (size !== entry.size || crc !== entry.crc)
      throw new Error('A zip member changed while it was being written.');
    return { name: entry.name, size, crc, offset };
  }

  *end(comment: Buffer = Buffer.alloc(0)): Generator<Buffer> {
    yield* ending(this.directory, this.position, comment);
  }
}

/** Where the last of these members ends, and so the directory starts. */
export function zipBodyLength(members: ZipMember[]): number {
  return members.reduce((length, { offset, size }) => Math.max(length, offset + size), 0);
}

/** All that follows the members that a ZipWriter wrote. It lists them in the order given, however they lie. */
export function zipEnding(members: ZipMember[]): Buffer {
  const directory = members.map((member) => centralHeader(member, member.offset - localHeaderLength(member)));
  return Buffer.concat([...ending(directory, zipBodyLength(members), Buffer.alloc(0))]);
}

/** Whether a ZipWriter's archive of this size holds these members, under names of these lengths, and no other byte. */
export function fillsZip(members: ZipMember[], zipSize: number): boolean {
  const packed = members.reduce((sum, member) => sum + localHeaderLength(member) + member.size, 0);
  return packed === zipBodyLength(members) && packed + zipEnding(members).length === zipSize;
}

function* ending(directory: Buffer[], start: number, comment: Buffer): Generator<Buffer> {
  const count = directory.length;
  const size = directory.reduce((sum, header) => sum + header.length, 0);
  yield Buffer.concat(directory);
  if (count >= MAX_16 || start >= MAX_32 || size >= MAX_32) {
    yield pack('4822448888', [0x06064b50, 44, ZIP64_VERSION, ZIP64_VERSION, 0, 0, count, count, size, start]);
    yield pack('4484', [0x07064b50, 0, start + size, 1]);
  }
  const shortCount = Math.min(count, MAX_16);
  yield pack('42222442', [0x06054b50, 0, 0, shortCount, shortCount, fit(size), fit(start), comment.length]);
  if (comment.length > 0) yield comment;
}

function localHeaderLength({ name, size }: ZipEntry): number {
  return LOCAL_HEADER_BYTES + Buffer.byteLength(name) + localExtra(size).length;
}

function localExtra(size: number): Buffer {
  return zip64Extra(size >= MAX_32 ? [size, size] : []);
}

function localHeader(entry: ZipEntry): Buffer {
  const name = Buffer.from(entry.name);
  const extra = localExtra(entry.size);
  return Buffer.concat([pack('4', [0x04034b50]), commonFields(entry, name, extra), name, extra]);
}

function centralHeader(entry: ZipEntry, position: number): Buffer {
  const name = Buffer.from(entry.name);
  const extra = zip64Extra([entry.size, entry.size, position].filter((value) => value >= MAX_32));
  return Buffer.concat([
    pack('42', [0x02014b50, MADE_ON_UNIX | ZIP64_VERSION]),
    commonFields(entry, name, extra),
    pack('22244', [0, 0, 0, READABLE_FILE, fit(position)]),
    name,
    extra,
  ]);
}

function commonFields({ size, crc }: ZipEntry, name: Buffer, extra: Buffer): Buffer {
  const version = extra.length > 0 ? ZIP64_VERSION : 10;
  return pack('2222244422', [
    version,
    UTF8_NAMES,
    0,
    0,
    JANUARY_1_1980,
    crc,
    fit(size),
    fit(size),
    name.length,
    extra.length,
  ]);
}

function zip64Extra(values: number[]): Buffer {
  if (values.length === 0) return Buffer.alloc(0);
  return pack(`22${'8'.repeat(values.length)}`, [1, 8 * values.length, ...values]);
}

/** A 32-bit field holds all ones when the real value is in a zip64 record. */
function fit(value: number): number {
  return Math.min(value, MAX_32);
}

/** Little-endian fields; each digit of `widths` is one field's size in bytes. */
function pack(widths: string, values: number[]): Buffer {
  const bytes = Buffer.allocUnsafe(8 * values.length);
  let at = 0;
  values.forEach((value, index) => {
    const width = Number(widths[index]);
    at = width === 8 ? bytes.writeBigUInt64LE(BigInt(value), at) : bytes.writeUIntLE(value, at, width);
  });
  return bytes.subarray(0, at);
}
