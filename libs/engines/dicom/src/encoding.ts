// How a data set's bytes are laid out (PS3.5 7.1, 7.3), and how to tell from the bytes themselves.
import { standardEntry } from './dictionary';
import { groupOf, isGroupLength, makeTag } from './tag';
import { vrFromCodes } from './vr';

export interface Encoding {
  readonly explicit: boolean;
  readonly littleEndian: boolean;
}

const IMPLICIT_LITTLE: Encoding = { explicit: false, littleEndian: true };
export const EXPLICIT_LITTLE: Encoding = { explicit: true, littleEndian: true };
const EXPLICIT_BIG: Encoding = { explicit: true, littleEndian: false };

export const TRANSFER_SYNTAX = {
  implicitLittle: '1.2.840.10008.1.2',
  explicitLittle: '1.2.840.10008.1.2.1',
  deflated: '1.2.840.10008.1.2.1.99',
  explicitBig: '1.2.840.10008.1.2.2',
} as const;

export const UNDEFINED_LENGTH = 0xffffffff;

// The JPIP syntaxes with "Deflate" in their name also compress the whole data set (PS3.5 A.5, A.7).
const DEFLATED = new Set([TRANSFER_SYNTAX.deflated, '1.2.840.10008.1.2.4.95', '1.2.840.10008.1.2.4.205']);

export function isDeflated(transferSyntax: string | undefined): boolean {
  return DEFLATED.has(transferSyntax ?? '');
}

export function encodingOf(transferSyntax: string | undefined): Encoding {
  if (transferSyntax === TRANSFER_SYNTAX.implicitLittle) return IMPLICIT_LITTLE;
  return transferSyntax === TRANSFER_SYNTAX.explicitBig ? EXPLICIT_BIG : EXPLICIT_LITTLE;
}

export function transferSyntaxOf({ explicit, littleEndian }: Encoding): string {
  if (!explicit) return TRANSFER_SYNTAX.implicitLittle;
  return littleEndian ? TRANSFER_SYNTAX.explicitLittle : TRANSFER_SYNTAX.explicitBig;
}

// Callers check the bounds once per header, which Buffer's own methods would repeat for each field.
export function uint16At(bytes: Buffer, at: number, littleEndian: boolean): number {
  return littleEndian ? bytes[at]! | (bytes[at + 1]! << 8) : (bytes[at]! << 8) | bytes[at + 1]!;
}

export function uint32At(bytes: Buffer, at: number, littleEndian: boolean): number {
  const first = uint16At(bytes, at, littleEndian);
  const second = uint16At(bytes, at + 2, littleEndian);
  return littleEndian ? makeTag(second, first) : makeTag(first, second);
}

export function tagAt(bytes: Buffer, at: number, littleEndian: boolean): number {
  return makeTag(uint16At(bytes, at, littleEndian), uint16At(bytes, at + 2, littleEndian));
}

export function isKnownTag(tag: number): boolean {
  return isGroupLength(tag) ? groupOf(tag) <= 0xff : standardEntry(tag) !== undefined;
}

/** The encoding of the data set that starts at `at`. Files declare the wrong one, so the bytes decide. */
export function detectEncoding(bytes: Buffer, at: number, declared: Encoding = EXPLICIT_LITTLE): Encoding {
  if (!vrFromCodes(bytes[at + 4], bytes[at + 5])) return IMPLICIT_LITTLE;
  const fits = (littleEndian: boolean): boolean => isKnownTag(tagAt(bytes, at, littleEndian));
  const swapped = !fits(declared.littleEndian) && fits(!declared.littleEndian);
  return declared.littleEndian !== swapped ? EXPLICIT_LITTLE : EXPLICIT_BIG;
}

/**
 * The encoding of an item. Inside UN it should be implicit (PS3.5 6.2.2), but some writers relabel a sequence
 * without converting it, and others nest implicit items in an explicit file.
 */
export function detectItemEncoding(bytes: Buffer, at: number, expected: Encoding): Encoding {
  if (!expected.littleEndian || uint16At(bytes, at, true) === 0xfffe) return expected;
  if (!vrFromCodes(bytes[at + 4], bytes[at + 5])) return IMPLICIT_LITTLE;
  // An implicit length can spell a VR by chance, but then it is even and almost surely short.
  const length = uint32At(bytes, at + 4, true);
  return expected.explicit || length % 2 === 1 || length > 0xffff ? EXPLICIT_LITTLE : IMPLICIT_LITTLE;
}
