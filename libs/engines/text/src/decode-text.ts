import iconv from 'iconv-lite';
import { isUtf8 } from 'node:buffer';

/** Reads a saved text file, whichever way an editor or spreadsheet encoded it. Lines end in `\n`. */
export function decodeText(bytes: Uint8Array): string {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  return iconv.decode(buffer, detectEncoding(buffer)).replace(/\r\n?/g, '\n');
}

export function detectEncoding(bytes: Buffer): string {
  const start = bytes.subarray(0, 4).toString('hex');
  if (start === 'fffe0000') return 'utf-32le';
  if (start === '0000feff') return 'utf-32be';
  if (start.startsWith('fffe')) return 'utf-16le';
  if (start.startsWith('feff')) return 'utf-16be';
  return unmarkedUtf16(bytes) ?? (isUtf8(bytes) ? 'utf-8' : 'windows-1252');
}

/** Its zero bytes are the high halves of ASCII characters. A stray NUL, or padding, in other text is not like that. */
function unmarkedUtf16(bytes: Buffer): string | undefined {
  const sample = [...bytes.subarray(0, 256)];
  const zerosAt = (parity: number): number =>
    sample.filter((byte, at) => byte === 0 && at % 2 === parity).length;
  const [even, odd] = [zerosAt(0), zerosAt(1)];
  const zeros = Math.max(even, odd);
  if (zeros === 0 || bytes.length % 2 === 1 || Math.min(even, odd) * 4 > zeros) return undefined;
  // In other scripts few characters are ASCII, and the high halves of the rest are not text in any other encoding.
  const isOtherScript = sample.some((byte) => byte > 0 && byte < 9) || (zeros > 1 && !isUtf8(bytes));
  if (zeros * 5 < sample.length && !isOtherScript) return undefined;
  return odd > even ? 'utf-16le' : 'utf-16be';
}

/** Where `decodeText` has to guess, for readers that must not let a wrong guess pass in silence. */
export interface EncodingDoubt {
  /** The first line that is not UTF-8. */
  line: number;
  /** Other lines are UTF-8 beyond ASCII, so no one encoding reads the whole file. */
  mixed: boolean;
}

/** Undefined for UTF-8, UTF-16 and UTF-32. Anything else is read as Windows-1252. */
export function doubtEncoding(bytes: Buffer): EncodingDoubt | undefined {
  if (detectEncoding(bytes) !== 'windows-1252') return undefined;
  const lines = bytes.toString('latin1').split(/\r\n?|\n/);
  const isValid = (line: string): boolean => isUtf8(Buffer.from(line, 'latin1'));
  return {
    line: lines.findIndex((line) => !isValid(line)) + 1,
    mixed: lines.some((line) => /[\x80-\xff]/.test(line) && isValid(line)),
  };
}
