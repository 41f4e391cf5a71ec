// Turns the terms of SpecificCharacterSet (PS3.3 C.12.1.1.2) into a decoder and an encoder.
import iconv from 'iconv-lite';
import { isUtf8 } from 'node:buffer';
import { ASCII, decodeIso2022, encodeIso2022, GRAPHIC_SETS, type Designations } from './iso-2022';
import { traitsOf, type Vr } from './vr';

export interface CharacterSet {
  decode(bytes: Buffer, vr: Vr): string;
  /** Undefined when the set lacks one of the characters. */
  encode(text: string, vr: Vr): Buffer | undefined;
}

const MAX_CACHED_SETS = 256;
const cache = new Map<string, CharacterSet>();

export const UTF_8: CharacterSet = {
  // Replacement characters would make different names equal, so mislabelled bytes are read as Latin-1.
  decode: (bytes) => bytes.toString(isUtf8(bytes) ? 'utf8' : 'latin1'),
  encode: (text) => (/\p{Cs}/u.test(text) ? undefined : Buffer.from(text)),
};

/** ASCII (PS3.5 6.1.2.1). Other bytes are common all the same, and are read as Latin-1. */
export const DEFAULT_CHARACTER_SET = characterSetFor('');

/** `value` is the element's text. Spelling is forgiven, and an unknown term adds nothing to ASCII. */
export function characterSetFor(value: string): CharacterSet {
  let set = cache.get(value);
  if (!set) {
    set = build(value.split('\\', 32).map((term) => term.toUpperCase().replace(/[^A-Z\d]/g, '')));
    if (cache.size < MAX_CACHED_SETS && value.length < 256) cache.set(value, set);
  }
  return set;
}

function build(terms: string[]): CharacterSet {
  if (terms.some((term) => /^(ISO(2022)?IR192|UTF8)$/.test(term))) return UTF_8;
  const chinese = terms.map((term) => /GB18030|GBK/.exec(term)?.[0]).find(Boolean);
  if (chinese) return standalone(chinese);

  const setsByTerm = terms.map((term) => GRAPHIC_SETS[/^ISO(?:2022)?IR(\d+)$/.exec(term)?.[1] ?? ''] ?? []);
  const first = setsByTerm[0] ?? [];
  const initial: Designations = {
    g0: first.find(({ slot, width }) => slot === 'g0' && width === 1) ?? ASCII,
    g1: first.find(({ slot }) => slot === 'g1'),
  };
  const allowed = setsByTerm.flat();
  // Korean and Chinese writers often leave out the escape sequence for their only G1 set.
  const assumed = { ...initial, g1: initial.g1 ?? allowed.find(({ slot }) => slot === 'g1') };
  // A two-byte set is always announced, even as value 1 (PS3.5 I.2, K.2).
  const announced = { ...initial, g1: initial.g1?.width === 1 ? initial.g1 : undefined };
  return {
    decode: (bytes, vr) => decodeIso2022(bytes, assumed, delimitersOf(vr)),
    encode: (text, vr) => encodeIso2022(text, announced, allowed, delimitersOf(vr)),
  };
}

function standalone(codec: string): CharacterSet {
  return {
    decode: (bytes) => iconv.decode(bytes, codec),
    encode(text) {
      const bytes = iconv.encode(text, codec);
      return iconv.decode(bytes, codec) === text ? bytes : undefined;
    },
  };
}

function delimitersOf(vr: Vr): string {
  if (vr === 'PN') return '\\^=';
  return traitsOf(vr).single ? '' : '\\';
}

/** Such text means the same in every character set. */
export function isPlainAscii(text: string): boolean {
  // eslint-disable-next-line no-control-regex
  return !/[\x1b\x80-\uffff]/.test(text);
}
