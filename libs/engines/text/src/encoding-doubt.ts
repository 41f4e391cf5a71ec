// Where `decodeText` has to guess, for readers that must not let a wrong guess pass in silence.
import { isUtf8 } from 'node:buffer';
import { detectEncoding } from './decode-text';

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
