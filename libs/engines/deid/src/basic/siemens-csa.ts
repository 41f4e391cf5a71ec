// Rebuilds Siemens' CSA headers and protocols from their numbers. Editing in place would keep the slack between
// entries, which holds whatever was in the scanner's memory.
import type { DataElement, DataSet } from '@larmor/dicom';
import { blockCleaner, holdsDate, type Line, type TextCleaner } from './private-values';

const MAGIC = 'SV10';
const [FILE_HEADER, ENTRY_HEADER, ITEM_HEADER, NAME_BYTES] = [16, 84, 16, 64];
const MAX_COUNT = 1000;

const NUMERIC_VR = /^(DS|IS|FD|FL|SS|US|SL|UL)$/;
const NUMBER = /^[\s\d.eE+-]*$/;
/** A coil's key is as good as its serial number. */
const PERSONAL_NAME = /Date|UID|Serial|UniqueKey|(?<!Image(Position|Orientation))Patient/;
/** Text that the scanner writes. It is cleaned all the same, since a lab names its own coils and sequences. */
const SAFE_TEXT = new Set(
  `AcquisitionMatrixText CoilString DiffusionDirectionality FlowCompensation GradientMode ICE_Dims ImaCoilString
  ImaPATModeText ImageHistory ImagedNucleus PATModeText PositivePCSDirections ReceivingCoil ResonantNucleus
  SequenceName TransmittingCoil`.split(/\s+/),
);
const PROTOCOLS = new Set(['MrPhoenixProtocol', 'MrProtocol']);

const SETTING = /^([\w.[\]]+)[ \t]*=[ \t]*(.*?)\s*$/;
const SETTING_NUMBER = /^(0x[\da-f]+|[\d.e+-]+)(?=\s|$)/i;
const SAFE_SETTING_TEXT =
  /(^tSequenceFileName|\.tCoilID|\.tElement|\.tNucleus|\.sCoilStringForConversion|\.t(Measured)?BaselineString)$/;
/** Quotes are doubled where the protocol is itself a quoted string. */
const QUOTED = /^("{1,2})([^"]*)\1/;
const SEQUENCE_ROOT = /^%(Siemens|Customer)Seq%[\\/]+/;
/** A coil element or a nucleus: `H21`, `1H`. */
const SHORT_CODE = /^([A-Z]{1,2}\d{1,2}|\d{1,3}[A-Z][A-Za-z]?)$/;
/** No matrix is this large: CMRR's sequences keep the time of the scan there. */
const TIME_AS_SIZE = /lFinalMatrixSize\w+\s*=\s*\d{5}/;

/** Undefined for anything but the "SV10" layout. */
export function cleanCsaHeader(bytes: Buffer, clean: TextCleaner): Buffer | undefined {
  if (bytes.length < FILE_HEADER || bytes.toString('latin1', 0, 4) !== MAGIC) return undefined;
  const count = bytes.readUInt32LE(8);
  if (count > MAX_COUNT) return undefined;
  // Built as text with one character per byte, which is far quicker than hundreds of small buffers.
  let output = `${MAGIC}\x04\x03\x02\x01${int32(count)}${int32(77)}`;

  let at = FILE_HEADER;
  for (let entry = 0; entry < count; entry++) {
    if (at + ENTRY_HEADER > bytes.length) return undefined;
    const name = textAt(bytes, at, NAME_BYTES);
    const vr = textAt(bytes, at + 68, 2);
    const items = bytes.readUInt32LE(at + 76);
    if (items > MAX_COUNT || !/^[\w .-]*$/.test(name)) return undefined;
    // The multiplicity, then Siemens' own type number, the item count and a marker.
    output += name.padEnd(NAME_BYTES, '\0') + bytes.toString('latin1', at + 64, at + 68) + vr.padEnd(4, '\0');
    output += bytes.toString('latin1', at + 72, at + ENTRY_HEADER);
    at += ENTRY_HEADER;

    for (let item = 0; item < items; item++) {
      if (at + ITEM_HEADER > bytes.length) return undefined;
      const length = bytes.readUInt32LE(at + 4);
      if (at + ITEM_HEADER + length > bytes.length) return undefined;
      const value =
        length > 0
          ? safeValue(name, vr, bytes.subarray(at + ITEM_HEADER, at + ITEM_HEADER + length), clean)
          : '';
      const size = int32(value ? value.length + 1 : 0);
      output += size + size + int32(value ? 77 : 205) + size;
      if (value) output += value.padEnd(roundUp(value.length + 1), '\0');
      at += ITEM_HEADER + roundUp(length);
    }
  }
  return Buffer.from(output + int32(0), 'latin1');
}

function safeValue(name: string, vr: string, bytes: Buffer, clean: TextCleaner): string {
  if (PROTOCOLS.has(name)) return cleanPhoenixProtocol(bytes, clean)?.toString('latin1') ?? '';
  const value = textAt(bytes, 0, bytes.length);
  if (SAFE_TEXT.has(name)) return value && clean(value);
  return NUMERIC_VR.test(vr) && NUMBER.test(value) && !holdsDate(value) && !PERSONAL_NAME.test(name)
    ? value
    : '';
}

/** Keeps the numeric settings of the protocol's ASCCONV part, and the names of the sequence, coils and software. */
export const cleanPhoenixProtocol = blockCleaner(readSettings, (lines) =>
  // dcm2niix starts its search for the first line at the second byte.
  Buffer.from(['', '### ASCCONV BEGIN ###', ...lines, '### ASCCONV END ###', ''].join('\n'), 'latin1'),
);

function readSettings(bytes: Buffer): Line[] | undefined {
  const start = bytes.indexOf('### ASCCONV BEGIN');
  const end = bytes.indexOf('### ASCCONV END', start);
  if (start < 0 || end < 0) return undefined;

  const lines: Line[] = [];
  for (const line of bytes.toString('latin1', start, end).split('\n')) {
    const [, name, value] = (line.length < 512 && SETTING.exec(line)) || [];
    if (!name || !value || PERSONAL_NAME.test(name)) continue;
    const number = SETTING_NUMBER.exec(value)?.[0];
    if (number && !holdsDate(number) && !TIME_AS_SIZE.test(line)) lines.push(`${name}\t = \t${number}`);
    const [, quote, text] = (!number && SAFE_SETTING_TEXT.test(name) && QUOTED.exec(value)) || [];
    if (text) lines.push(textSetting(name, quote!, text));
  }
  return lines;
}

function textSetting(name: string, quote: string, text: string): Line {
  const isPath = name === 'tSequenceFileName';
  const root = (isPath && SEQUENCE_ROOT.exec(text)?.[0]) || '';
  const write = (cleaned: string): string => `${name}\t = \t${quote}${root}${cleaned}${quote}`;
  if (SHORT_CODE.test(text)) return write(text);
  // The folders on the way to a sequence are often named after its author.
  return { text: isPath ? text.split(/[\\/]/).at(-1)! : text, write };
}

/** Whether the data of a non-image object is exactly the complex points that its CSA header announces. */
export function isSpectrum(owner: DataSet, data: DataElement): boolean {
  const headers = owner.elements.filter(
    ({ tag, creator }) => tag >>> 16 === 0x29 && (tag & 0xff) === 0x10 && creator?.startsWith('SIEMENS CSA'),
  );
  return headers.some(({ latin1: header = '' }) => {
    const sizes = ['Rows', 'Columns', 'NumberOfFrames', 'DataPointColumns'].map((name) => {
      // The name starts an entry, and so follows padding or a marker.
      const at = header.search(new RegExp(`(?<![A-Za-z])${name}\0`));
      const valueAt = at + ENTRY_HEADER + ITEM_HEADER;
      return at < 0 ? NaN : parseInt(header.slice(valueAt, valueAt + 16));
    });
    return sizes.reduce((product, size) => product * size, 8) === data.length;
  });
}

function textAt(bytes: Buffer, at: number, length: number): string {
  const text = bytes.toString('latin1', at, at + length);
  const end = text.indexOf('\0');
  return end < 0 ? text : text.slice(0, end);
}

function int32(value: number): string {
  return String.fromCharCode(value & 0xff, (value >> 8) & 0xff, (value >> 16) & 0xff, value >>> 24);
}

function roundUp(length: number): number {
  return Math.ceil(length / 4) * 4;
}
