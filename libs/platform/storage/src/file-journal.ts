// A journal as one growing file. A record costs one write and one sync, where a blob costs a file and two syncs.
import { open, type FileHandle } from 'node:fs/promises';
import { crc32 } from 'node:zlib';
import type { ByteRange, Content } from './blob-store';
import type { Journal } from './journal';

/** Before each record: this mark, the CRC of its bytes, and their number. */
const MARK = 0x4c524d52;
const HEADER_BYTES = 16;
const WRITE_BYTES = 1024 * 1024;
/** Zeros are laid ahead of records up to this size. For larger ones, writing twice costs more than it saves. */
const SMALL_RECORD_BYTES = 128 * 1024;

export class FileJournal implements Journal {
  private end = 0;
  private zerosEnd = 0;

  constructor(private readonly file: FileHandle) {}

  async append(content: Content): Promise<void> {
    const header = Buffer.alloc(HEADER_BYTES);
    let [pieces, waiting, written, crc]: [Buffer[], number, number, number] = [[header], HEADER_BYTES, 0, 0];
    for await (const piece of content) {
      if (piece.length === 0) continue;
      crc = crc32(piece, crc);
      pieces.push(piece);
      if ((waiting += piece.length) < WRITE_BYTES) continue;
      await this.write(pieces, waiting, written);
      [pieces, written, waiting] = [[], written + waiting, 0];
    }
    header.writeUInt32BE(MARK);
    header.writeUInt32BE(crc, 4);
    header.writeBigUInt64BE(BigInt(written + waiting - HEADER_BYTES), 8);
    if (waiting > 0) await this.write(pieces, waiting, written);
    // The header of a long record went out blank.
    if (written > 0) await this.write([header], HEADER_BYTES, 0);
    if (written + waiting <= SMALL_RECORD_BYTES) await this.layZerosAfter(waiting);
    await this.file.datasync();
    this.end += written + waiting;
  }

  close(): Promise<void> {
    return this.file.truncate(this.end).finally(() => this.file.close());
  }

  /** A sync takes about half as long when the file has not grown, since only its data must reach the disk. */
  private async layZerosAfter(size: number): Promise<void> {
    if (this.end + size <= this.zerosEnd) return;
    const zeros = Buffer.alloc(Math.min(this.end, 2 * WRITE_BYTES));
    await this.write([zeros], zeros.length, size);
    this.zerosEnd = this.end + size + zeros.length;
  }

  private async write(pieces: Buffer[], size: number, at: number): Promise<void> {
    const { bytesWritten } = await this.file.writev(pieces, this.end + at);
    if (bytesWritten < size) throw new Error('The disk took only part of a write. It may be full.');
  }
}

/** A record is synced before the next is begun, so only the last can be torn. If it is, it was never acknowledged. */
export async function recordsInFile(path: string): Promise<ByteRange[]> {
  const file = await open(path);
  try {
    const { size } = await file.stat();
    const records: ByteRange[] = [];
    let lastCrc = 0;
    for (let at = 0; at + HEADER_BYTES <= size;) {
      const { buffer } = await file.read(Buffer.alloc(HEADER_BYTES), 0, HEADER_BYTES, at);
      const record = { offset: at + HEADER_BYTES, length: Number(buffer.readBigUInt64BE(8)) };
      at = record.offset + record.length;
      if (buffer.readUInt32BE() !== MARK || record.length === 0 || at > size) break;
      records.push(record);
      lastCrc = buffer.readUInt32BE(4);
    }
    const last = records.at(-1);
    if (last && (await crcOf(file, last)) !== lastCrc) records.pop();
    return records;
  } finally {
    await file.close();
  }
}

async function crcOf(file: FileHandle, { offset, length }: ByteRange): Promise<number> {
  const buffer = Buffer.allocUnsafe(Math.min(length, WRITE_BYTES));
  let crc = 0;
  for (let done = 0; done < length; done += buffer.length) {
    const { bytesRead } = await file.read(buffer, 0, Math.min(buffer.length, length - done), offset + done);
    crc = crc32(buffer.subarray(0, bytesRead), crc);
  }
  return crc;
}
