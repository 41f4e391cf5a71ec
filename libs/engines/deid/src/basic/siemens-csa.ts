// Rebuilds Siemens' CSA headers and protocols from their numbers. Editing in place would keep the slack between
// entries, which holds whatever was in the scanner's memory.
const MAGIC = 'SV10';
const [FILE_HEADER, ENTRY_HEADER, ITEM_HEADER, NAME_BYTES] = [16, 84, 16, 64];
const MAX_COUNT = 1000;

const NUMERIC_VR = /^(DS|IS|FD|FL|SS|US|SL|UL)$/;
const NUMBER = /^[\s\d.eE+-]*$/;
const PERSONAL_NAME = /Date|UID|Serial|Patient/;
/** Text that the scanner picks from a fixed vocabulary. */
const SAFE_TEXT = new Set(
  `AcquisitionMatrixText CoilString DiffusionDirectionality FlowCompensation GradientMode ICE_Dims ImaCoilString
  ImaPATModeText ImagedNucleus PATModeText PositivePCSDirections ResonantNucleus`.split(/\s+/),
);
const PROTOCOLS = new Set(['MrPhoenixProtocol', 'MrProtocol']);

const SETTING = /^([\w.[\]]+)[ \t]*=[ \t]*(.*?)\s*$/;
const SETTING_NUMBER = /^(0x[\da-f]+|[\d.e+-]+)(?=\s|$)/i;
const SAFE_SETTING_TEXT = /(^tSequenceFileName|\.tCoilID|\.tElement|\.tNucleus|\.sCoilStringForConversion)$/;

/** Undefined for anything but the "SV10" layout. */
export function cleanCsaHeader(bytes: Buffer): Buffer | undefined {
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
        length > 0 ? safeValue(name, vr, bytes.subarray(at + ITEM_HEADER, at + ITEM_HEADER + length)) : '';
      const size = int32(value ? value.length + 1 : 0);
      output += size + size + int32(value ? 77 : 205) + size;
      if (value) output += value.padEnd(roundUp(value.length + 1), '\0');
      at += ITEM_HEADER + roundUp(length);
    }
  }
  return Buffer.from(output + int32(0), 'latin1');
}

function safeValue(name: string, vr: string, bytes: Buffer): string {
  if (PROTOCOLS.has(name)) return cleanPhoenixProtocol(bytes)?.toString('latin1') ?? '';
  const value = textAt(bytes, 0, bytes.length);
  const isNumber = NUMERIC_VR.test(vr) && NUMBER.test(value) && !PERSONAL_NAME.test(name);
  return isNumber || SAFE_TEXT.has(name) ? value : '';
}

let last: { bytes: Buffer; cleaned: Buffer } | undefined;

/** Keeps the numeric settings of the protocol's ASCCONV part, and the names of the sequence and the coils. */
export function cleanPhoenixProtocol(bytes: Buffer): Buffer | undefined {
  // Every image of a series carries the same 100 KB.
  if (last?.bytes.equals(bytes)) return last.cleaned;
  const start = bytes.indexOf('### ASCCONV BEGIN');
  const end = bytes.indexOf('### ASCCONV END', start);
  if (start < 0 || end < 0) return undefined;

  // dcm2niix starts its search for this line at the second byte.
  const lines = ['', '### ASCCONV BEGIN ###'];
  for (const line of bytes.toString('latin1', start, end).split('\n')) {
    const [, name, value] = (line.length < 512 && SETTING.exec(line)) || [];
    if (!name || !value || PERSONAL_NAME.test(name)) continue;
    const kept = SAFE_SETTING_TEXT.test(name) ? value : SETTING_NUMBER.exec(value)?.[0];
    if (kept) lines.push(`${name}\t = \t${kept}`);
  }
  last = {
    bytes: Buffer.from(bytes),
    cleaned: Buffer.from(`${lines.join('\n')}\n### ASCCONV END ###\n`, 'latin1'),
  };
  return last.cleaned;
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
