// Converts between an element's bytes and numbers or text (PS3.5 6.2).
import { DicomError } from './dicom-error';
import { tagAt } from './encoding';
import { traitsOf, type Vr } from './vr';

type NumberVr = 'US' | 'SS' | 'UL' | 'SL' | 'FL' | 'FD' | 'UV' | 'SV';

const VIEW_TYPES = {
  US: 'Uint16',
  SS: 'Int16',
  UL: 'Uint32',
  SL: 'Int32',
  FL: 'Float32',
  FD: 'Float64',
  UV: 'BigUint64',
  SV: 'BigInt64',
} as const;

const DECIMAL = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;

/** The number in a DS or IS value, if it is one. */
export function parseDecimal(text: string): number | undefined {
  const number = DECIMAL.test(text) ? Number(text) : NaN;
  return Number.isFinite(number) ? number : undefined;
}

/** The values of a binary number or AT element, as text. */
export function decodeNumbers(bytes: Buffer, vr: Vr, littleEndian: boolean): string[] {
  const width = traitsOf(vr).width!;
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  return Array.from({ length: Math.floor(bytes.length / width) }, (_, index) => {
    const at = index * width;
    if (vr === 'AT') return tagAt(bytes, at, littleEndian).toString(16).toUpperCase().padStart(8, '0');
    return String(view[`get${VIEW_TYPES[vr as NumberVr]}`](at, littleEndian));
  });
}

export function encodeNumbers(values: string[], vr: Vr, littleEndian: boolean): Buffer {
  const width = traitsOf(vr).width!;
  const bytes = Buffer.alloc(values.length * width);
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  values.forEach((value, index) => {
    if (!writeNumber(view, index * width, value.trim(), vr, littleEndian))
      throw new DicomError(`the value is not ${vr === 'AT' ? 'a tag' : `a number that VR ${vr} can hold`}`);
  });
  return bytes;
}

function writeNumber(view: DataView, at: number, text: string, vr: Vr, littleEndian: boolean): boolean {
  if (vr === 'AT') {
    const [, group, element] = /^\(?([\da-f]{4}),? ?([\da-f]{4})\)?$/i.exec(text) ?? [];
    view.setUint16(at, parseInt(group ?? '0', 16), littleEndian);
    view.setUint16(at + 2, parseInt(element ?? '0', 16), littleEndian);
    return group !== undefined;
  }
  const type = VIEW_TYPES[vr as NumberVr];
  if (type === 'BigUint64' || type === 'BigInt64') {
    if (!/^[+-]?\d{1,20}$/.test(text)) return false;
    view[`set${type}`](at, BigInt(text), littleEndian);
    return view[`get${type}`](at, littleEndian) === BigInt(text);
  }
  const number = parseDecimal(text);
  view[`set${type}`](at, number ?? 0, littleEndian);
  const stored = view[`get${type}`](at, littleEndian);
  return number !== undefined && (type.startsWith('Float') ? Number.isFinite(stored) : stored === number);
}

/** Values have even length: UI and binary ones are padded with NUL, text with a space (PS3.5 6.2). */
export function padded(bytes: Buffer, vr: Vr): Buffer {
  if (bytes.length % 2 === 0) return bytes;
  const filler = vr === 'UI' || (traitsOf(vr).kind === 'binary' && vr !== 'UN') ? 0 : 0x20;
  return Buffer.concat([bytes, Buffer.of(filler)]);
}

/** Without the spaces and NULs at the end and, unless they count, at the start. */
export function unpadded(text: string, keepLeading = false): string {
  let start = 0;
  let end = text.length;
  while (end > 0 && isPadding(text.charCodeAt(end - 1))) end--;
  while (!keepLeading && start < end && isPadding(text.charCodeAt(start))) start++;
  return text.slice(start, end);
}

function isPadding(code: number): boolean {
  return code === 0x20 || code === 0;
}

const TIME = String.raw`([01]\d|2[0-3])([0-5]\d(([0-5]\d|60)(\.\d{1,6})?)?)?`;
const MONTH = '(0[1-9]|1[0-2])';
const DAY = String.raw`(0[1-9]|[12]\d|3[01])`;
const FORMATS: Partial<Record<Vr, RegExp>> = {
  AE: /^[ -~]*$/,
  AS: /^\d{3}[DWMY]$/,
  CS: /^[A-Z\d _]*$/,
  DA: new RegExp(String.raw`^\d{4}${MONTH}${DAY}$`),
  DS: DECIMAL,
  DT: new RegExp(String.raw`^\d{4}(${MONTH}(${DAY}(${TIME})?)?)?([+-]\d{4})?$`),
  IS: /^[+-]?\d+$/,
  TM: new RegExp(`^${TIME}$`),
  UI: /^(0|[1-9]\d*)(\.(0|[1-9]\d*))*$/,
};

/** How one text value breaks PS3.5 table 6.2-1, if it does. */
export function breachOfVr(value: string, vr: Vr): 'length' | 'format' | undefined {
  const { maxLength = Infinity } = traitsOf(vr);
  if (value.length > maxLength && (vr !== 'PN' || value.split('=').some(({ length }) => length > maxLength)))
    return 'length';
  return value === '' || (FORMATS[vr]?.test(value) ?? true) ? undefined : 'format';
}
