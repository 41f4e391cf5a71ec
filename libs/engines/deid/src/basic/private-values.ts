// What the private list and the vendors' blocks ask of a single value.

/** Returns the text without what may identify. */
export type TextCleaner = (text: string) => string;

const DATE = /(?<![\d.])(?:19|20)\d\d(?:0[1-9]|1[0-2])(?:0[1-9]|[12]\d|3[01])(?:\d{4}|\d{6})?(?!\d)/;

/** Sequences keep the day of the scan in spare numeric settings, as CMRR's multiband EPI does. */
export function holdsDate(numbers: string): boolean {
  return numbers.length >= 8 && DATE.test(numbers);
}

const COIL = String.raw`(?:[A-Z]{1,2}\d\d?(?:[,-]\d\d?){0,8}|HE[AP])`;
const SCANNER_CODE = new RegExp(
  String.raw`^(?:(?:[CTct]:)?${COIL}(?:;${COIL})*|(?:X|\d\d?)(?:_(?:X|\d{1,5})){8,40})[ \0]?$`,
);

/** Coil elements (`HC1-7;NC1`) or Siemens' ICE dimensions, in which a subject's code or a date turns up by chance. */
export function isScannerCode(text: string): boolean {
  return SCANNER_CODE.test(text);
}

/** A block's safe lines. A line with text is made anew for each file, since identifiers differ between files. */
export type Line = string | { text: string; write(cleaned: string): string };

/**
 * Makes a cleaner for a block that every image of a series repeats. It parses the block once, and packs it again only
 * when its text is cleaned to something else.
 */
export function blockCleaner(
  parse: (bytes: Buffer) => Line[] | undefined,
  pack: (lines: string[]) => Buffer,
): (bytes: Buffer, clean: TextCleaner) => Buffer | undefined {
  let last: { bytes: Buffer; lines?: Line[]; texts: string[]; key?: string; packed?: Buffer } | undefined;
  return (bytes, clean) => {
    if (!last?.bytes.equals(bytes)) {
      const lines = parse(bytes);
      const texts = new Set(lines?.flatMap((line) => (typeof line === 'string' ? [] : line.text)));
      last = { bytes: Buffer.from(bytes), lines, texts: [...texts] };
    }
    if (!last.lines) return undefined;
    const cleaned = new Map(last.texts.map((text) => [text, clean(text)]));
    const key = [...cleaned.values()].join('\n');
    if (key !== last.key) {
      const written = last.lines.map((line) =>
        typeof line === 'string' ? line : line.write(cleaned.get(line.text)!),
      );
      last.packed = pack(written);
      last.key = key;
    }
    return last.packed;
  };
}
