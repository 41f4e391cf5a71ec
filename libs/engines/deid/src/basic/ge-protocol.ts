// Rebuilds GE's two binary blocks from the parts that analysis reads.
import { gunzipSync, gzipSync } from 'node:zlib';
import { blockCleaner, type Line } from './private-values';

const MAX_TEXT_BYTES = 2 ** 20;
const GZIP_OS_BYTE = 9;
const SETTING = /^([A-Z][A-Z\d_]*) "([^"]*)"\s*$/;
/** Numbers, with the letter of a direction at most. Eight digits in a row could be a date or an ID. */
const NUMBERS = /^(?!.*\d{8})[SIRLAP]?(-?\d+(\.\d+)?([ ;]|$))*$/;
const PERSONAL_NAME = /DATE|UID|DESC|NAME|NOTE|COMM|HIST|PDGMSTR|PAT(ID|IENT)|WEIGHT/;
/** Text that the scanner picks from a menu. It is cleaned all the same. */
const SAFE_TEXT = new Set('DELACQ DELACQNOAV ENTRY IMODE IOPT PLANE POSITION PSEQ SWAPPF TE TR'.split(' '));

/**
 * The protocol, which gives slice order and timing: a length, then gzipped `KEY "value"` lines. The gzip header
 * alone holds the exam number and the time of the scan.
 */
export const cleanGeProtocol = blockCleaner(readSettings, pack);

function readSettings(bytes: Buffer): Line[] | undefined {
  let text: string;
  try {
    const compressed = bytes.subarray(4, 4 + bytes.readUInt32LE(0));
    text = gunzipSync(compressed, { maxOutputLength: MAX_TEXT_BYTES }).toString('latin1');
  } catch {
    return undefined;
  }
  const lines = text.split('\n').flatMap((line): Line | [] => {
    const [, name, value] = (line.length < 512 && SETTING.exec(line)) || [];
    if (!name || PERSONAL_NAME.test(name)) return [];
    if (NUMBERS.test(value!)) return line;
    return SAFE_TEXT.has(name) ? { text: value!, write: (cleaned) => `${name} "${cleaned}"` } : [];
  });
  return lines.length > 0 ? lines : undefined;
}

function pack(lines: string[]): Buffer {
  const compressed = gzipSync(Buffer.from(`${lines.join('\n')}\n`, 'latin1'));
  // zlib records the platform, which would make the output depend on it.
  compressed[GZIP_OS_BYTE] = 3;
  const length = Buffer.alloc(4);
  length.writeUInt32LE(compressed.length);
  return Buffer.concat([length, compressed]);
}

const RAW_HEADER_POINTER = 24;
const RAW_HEADER_BYTES = 0x398;
/** Where the phase encoding polarity, the EPI flag and the k-space direction are, before and from revision 25.002. */
const FLAG_OFFSETS = { old: [0x30, 0x3a, 0x394], current: [0x7c, 0x86, 0x354] };

/** The copy of the raw data header, which also has the date of the scan. Zeros replace all but three flags. */
export function cleanGeRawHeader(bytes: Buffer): Buffer | undefined {
  const start = bytes.length >= RAW_HEADER_BYTES ? bytes.readUInt16LE(RAW_HEADER_POINTER) : Infinity;
  if (start + RAW_HEADER_BYTES > bytes.length) return undefined;
  const revision = bytes.readFloatLE(start);
  if (!(revision >= 5 && revision <= 40)) return undefined;

  const cleaned = Buffer.alloc(bytes.length);
  const keep = (at: number, length: number): number => bytes.copy(cleaned, at, at, at + length);
  keep(RAW_HEADER_POINTER, 2);
  keep(start, 4);
  for (const offset of revision < 25.002 ? FLAG_OFFSETS.old : FLAG_OFFSETS.current) keep(start + offset, 2);
  return cleaned;
}
