// Value representations (PS3.5 6.2).
export type VrKind = 'text' | 'number' | 'tag' | 'binary' | 'sequence';

export interface VrTraits {
  kind: VrKind;
  /** Explicit VR gives it a 32-bit length (PS3.5 7.1.2). */
  long?: boolean;
  /** Bytes per value. */
  width?: number;
  /** Characters per value. */
  maxLength?: number;
  /** Follows SpecificCharacterSet. */
  localized?: boolean;
  /** A backslash is part of the text and separates nothing. */
  single?: boolean;
}

const TRAITS = {
  AE: { kind: 'text', maxLength: 16 },
  AS: { kind: 'text', maxLength: 4 },
  AT: { kind: 'tag', width: 4 },
  CS: { kind: 'text', maxLength: 16 },
  DA: { kind: 'text', maxLength: 8 },
  DS: { kind: 'text', maxLength: 16 },
  DT: { kind: 'text', maxLength: 26 },
  FD: { kind: 'number', width: 8 },
  FL: { kind: 'number', width: 4 },
  IS: { kind: 'text', maxLength: 12 },
  LO: { kind: 'text', maxLength: 64, localized: true },
  LT: { kind: 'text', maxLength: 10240, localized: true, single: true },
  OB: { kind: 'binary', long: true, width: 1 },
  OD: { kind: 'binary', long: true, width: 8 },
  OF: { kind: 'binary', long: true, width: 4 },
  OL: { kind: 'binary', long: true, width: 4 },
  OV: { kind: 'binary', long: true, width: 8 },
  OW: { kind: 'binary', long: true, width: 2 },
  PN: { kind: 'text', maxLength: 64, localized: true },
  SH: { kind: 'text', maxLength: 16, localized: true },
  SL: { kind: 'number', width: 4 },
  SQ: { kind: 'sequence', long: true },
  SS: { kind: 'number', width: 2 },
  ST: { kind: 'text', maxLength: 1024, localized: true, single: true },
  SV: { kind: 'number', long: true, width: 8 },
  TM: { kind: 'text', maxLength: 14 },
  UC: { kind: 'text', long: true, localized: true },
  UI: { kind: 'text', maxLength: 64 },
  UL: { kind: 'number', width: 4 },
  UN: { kind: 'binary', long: true, width: 1 },
  UR: { kind: 'text', long: true, single: true },
  US: { kind: 'number', width: 2 },
  UT: { kind: 'text', long: true, localized: true, single: true },
  UV: { kind: 'number', long: true, width: 8 },
} satisfies Record<string, VrTraits>;

export type Vr = keyof typeof TRAITS;

const indexOf = (first: number, second: number): number => (first - 65) * 26 + second - 65;

// Both are asked for every element, so they are tables by letter pair, and all traits have one shape.
const TRAITS_BY_CODE = new Array<VrTraits | undefined>(26 * 26).fill(undefined);
const VR_BY_CODE = new Array<Vr | undefined>(26 * 26).fill(undefined);
for (const [vr, traits] of Object.entries<VrTraits>(TRAITS)) {
  const { kind, long, width, maxLength, localized, single } = traits;
  const index = indexOf(vr.charCodeAt(0), vr.charCodeAt(1));
  TRAITS_BY_CODE[index] = { kind, long, width, maxLength, localized, single };
  VR_BY_CODE[index] = vr as Vr;
}

export function traitsOf(vr: Vr): VrTraits {
  return TRAITS_BY_CODE[indexOf(vr.charCodeAt(0), vr.charCodeAt(1))]!;
}

export function vrFromCodes(first = 0, second = 0): Vr | undefined {
  if (first < 65 || first > 90 || second < 65 || second > 90) return undefined;
  return VR_BY_CODE[indexOf(first, second)];
}

export function parseVr(text: string): Vr | undefined {
  return text.length === 2 ? vrFromCodes(text.charCodeAt(0), text.charCodeAt(1)) : undefined;
}
