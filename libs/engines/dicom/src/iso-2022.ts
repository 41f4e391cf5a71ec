// Code extension by escape sequences (PS3.5 6.1.2.5; the sets are in PS3.3 tables C.12-3 and C.12-4).
import iconv from 'iconv-lite';

/** One graphic set. G0 takes the bytes below 0x80 and G1 those above. */
export interface GraphicSet {
  escape: string;
  slot: 'g0' | 'g1';
  width: 1 | 2;
  codec: string;
  /** The byte that the EUC codec puts before each character of this set. */
  shift?: number;
}

export interface Designations {
  g0: GraphicSet;
  g1?: GraphicSet;
}

const ESCAPE = 0x1b;
const upperHalf = (final: string, codec: string): GraphicSet[] => [
  { escape: `-${final}`, slot: 'g1', width: 1, codec },
];

export const ASCII: GraphicSet = { escape: '(B', slot: 'g0', width: 1, codec: 'ascii' };

/** By ISO-IR registration number. */
export const GRAPHIC_SETS: Record<string, GraphicSet[]> = {
  6: [ASCII],
  100: upperHalf('A', 'iso-8859-1'),
  101: upperHalf('B', 'iso-8859-2'),
  109: upperHalf('C', 'iso-8859-3'),
  110: upperHalf('D', 'iso-8859-4'),
  144: upperHalf('L', 'iso-8859-5'),
  127: upperHalf('G', 'iso-8859-6'),
  126: upperHalf('F', 'iso-8859-7'),
  138: upperHalf('H', 'iso-8859-8'),
  148: upperHalf('M', 'iso-8859-9'),
  203: upperHalf('b', 'iso-8859-15'),
  166: upperHalf('T', 'tis-620'),
  // JIS Roman is read as ASCII, because its yen sign is the value delimiter (PS3.5 6.1.2.3).
  13: [
    { escape: '(J', slot: 'g0', width: 1, codec: 'ascii' },
    { escape: ')I', slot: 'g1', width: 1, codec: 'euc-jp', shift: 0x8e },
  ],
  87: [{ escape: '$B', slot: 'g0', width: 2, codec: 'euc-jp' }],
  159: [{ escape: '$(D', slot: 'g0', width: 2, codec: 'euc-jp', shift: 0x8f }],
  149: [{ escape: '$)C', slot: 'g1', width: 2, codec: 'euc-kr' }],
  58: [{ escape: '$)A', slot: 'g1', width: 2, codec: 'gb2312' }],
};

const ALL_SETS = Object.values(GRAPHIC_SETS).flat();

/** The initial sets return at each of `delimiters` and at control characters (PS3.5 6.1.2.5.3). */
export function decodeIso2022(bytes: Buffer, initial: Designations, delimiters: string): string {
  const active = { ...initial };
  let text = '';
  for (let at = 0; at < bytes.length;) {
    const byte = bytes[at]!;
    const designated = byte === ESCAPE && setAt(bytes, at + 1);
    if (designated) {
      active[designated.slot] = designated;
      at += 1 + designated.escape.length;
    } else if (byte >= 0x80 || (active.g0.width === 2 && byte > 0x20)) {
      const inRun = (next: number): boolean => (byte >= 0x80 ? next >= 0x80 : next > 0x20 && next < 0x80);
      const start = at;
      while (at < bytes.length && inRun(bytes[at]!)) at++;
      text += decodeRun(bytes.subarray(start, at), byte >= 0x80 ? active.g1 : active.g0);
    } else {
      const character = String.fromCharCode(bytes[at++]!);
      if (byte < 0x20 || delimiters.includes(character))
        Object.assign(active, { g0: initial.g0, g1: initial.g1 ?? active.g1 });
      text += character;
    }
  }
  return text;
}

function setAt(bytes: Buffer, at: number): GraphicSet | undefined {
  const next = bytes.toString('latin1', at, at + 3);
  return ALL_SETS.find(({ escape }) => next.startsWith(escape));
}

function decodeRun(run: Buffer, set: GraphicSet | undefined): string {
  if (!set) return run.toString('latin1');
  const euc: number[] = [];
  run.forEach((byte, index) => {
    if (set.shift && index % set.width === 0) euc.push(set.shift);
    euc.push(byte | 0x80);
  });
  return iconv.decode(Buffer.from(euc), set.codec);
}

/** Undefined when none of `allowed` has one of the characters. */
export function encodeIso2022(
  text: string,
  initial: Designations,
  allowed: GraphicSet[],
  delimiters: string,
): Buffer | undefined {
  const bytes: number[] = [];
  const active = { ...initial };
  const designate = (set: GraphicSet): void => {
    if (active[set.slot] !== set) bytes.push(ESCAPE, ...Buffer.from(set.escape, 'latin1'));
    active[set.slot] = set;
  };
  const restore = (): void => {
    designate(initial.g0);
    if (initial.g1) designate(initial.g1);
    active.g1 = initial.g1;
  };

  for (const character of text) {
    if (character < '\x80') {
      if (character < ' ' || delimiters.includes(character)) restore();
      else designate(initial.g0);
      bytes.push(character.charCodeAt(0));
      continue;
    }
    const set = allowed.find((candidate) => encodeCharacter(character, candidate));
    if (!set) return undefined;
    if (set.slot === 'g1') designate(initial.g0);
    designate(set);
    bytes.push(...encodeCharacter(character, set)!);
  }
  restore();
  return Buffer.from(bytes);
}

function encodeCharacter(character: string, set: GraphicSet): number[] | undefined {
  const euc = [...iconv.encode(character, set.codec)];
  if (set.shift && euc.shift() !== set.shift) return undefined;
  if (euc.length !== set.width || euc.some((byte) => byte < 0xa0) || character === '\uFFFD') return undefined;
  return set.slot === 'g0' ? euc.map((byte) => byte & 0x7f) : euc;
}
