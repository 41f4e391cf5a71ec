// The text that can be read in binary data.
import { gunzipSync } from 'node:zlib';

/** Words and long numbers. Shorter runs of printable bytes are mostly chance. */
const READABLE_RUN = /[\t -~]{6,4096}/g;
const MEANINGFUL = /[A-Za-z]{4}|(?<![\d.])\d{6}|\d\.\d+\.\d+\.\d/;
const UTF_16_RUN = /(?:[ -~]\0){6,4096}/g;

export function readableRuns(bytes: Buffer): string[] {
  const text = bytes.toString('latin1') + inflatedText(bytes);
  const wide = (text.match(UTF_16_RUN) ?? []).map((run) => run.replaceAll('\0', ''));
  return [...(text.match(READABLE_RUN) ?? []), ...wide]
    .filter((run) => MEANINGFUL.test(run))
    .map((run) => run.trim());
}

/** GE gzips its protocol, after a four-byte length. */
function inflatedText(bytes: Buffer): string {
  if (bytes.toString('hex', 4, 7) !== '1f8b08') return '';
  try {
    return `\n${gunzipSync(bytes.subarray(4, 4 + bytes.readUInt32LE(0)), { maxOutputLength: 2 ** 22 }).toString('latin1')}`;
  } catch {
    return '';
  }
}

/** The comments, EXIF, XMP and IPTC segments before the first picture of a JPEG or JPEG-LS stream (T.81 B.2.4). */
export function jpegMetadata(pixels: Buffer): string[] {
  const runs: string[] = [];
  let at = pixels.indexOf('ffd8ff', 0, 'hex') + 2;
  while (at >= 2 && at + 4 <= pixels.length && pixels[at] === 0xff && pixels[at + 1] !== 0xda) {
    const end = at + 2 + pixels.readUInt16BE(at + 2);
    if ([0xe1, 0xed, 0xfe].includes(pixels[at + 1]!))
      runs.push(...readableRuns(pixels.subarray(at + 4, end)));
    at = end;
  }
  return runs;
}
