// Command sets (PS3.7 6.3, E.1): group 0000, always in implicit VR little endian.
import { padded } from '@larmor/dicom';
import { malformed } from '../peer-error';
import { asText } from './negotiation';

export const OPERATION = {
  store: 0x0001,
  get: 0x0010,
  find: 0x0020,
  move: 0x0021,
  echo: 0x0030,
  cancel: 0x0fff,
} as const;
/** Set in the command field of a response. */
export const RESPONSE = 0x8000;

export const STATUS = {
  success: 0,
  unrecognisedOperation: 0x0211,
  outOfResources: 0xa700,
  cannotUnderstand: 0xc000,
} as const;

export const NO_DATA_SET = 0x0101;

/** In tag order. */
const ELEMENTS = {
  sopClass: [0x0002, 'UI'],
  field: [0x0100, 'US'],
  messageId: [0x0110, 'US'],
  respondsTo: [0x0120, 'US'],
  moveDestination: [0x0600, 'AE'],
  priority: [0x0700, 'US'],
  dataSetType: [0x0800, 'US'],
  status: [0x0900, 'US'],
  sopInstance: [0x1000, 'UI'],
  completed: [0x1021, 'US'],
  failed: [0x1022, 'US'],
  warned: [0x1023, 'US'],
  moveOriginator: [0x1030, 'AE'],
} as const;

type Name = keyof typeof ELEMENTS;
export type Command = { [N in Name]?: (typeof ELEMENTS)[N][1] extends 'US' ? number : string } & {
  field: number;
};

const NAMES = new Map<number, Name>(
  Object.entries(ELEMENTS).map(([name, [element]]) => [element, name as Name]),
);

export function encodeCommand(command: Command): Buffer {
  const elements = Buffer.concat(
    [...NAMES].flatMap(([element, name]) => {
      const value = command[name];
      if (value === undefined) return [];
      return encodeElement(
        element,
        typeof value === 'number'
          ? littleEndian(value, 2)
          : padded(Buffer.from(value, 'latin1'), ELEMENTS[name][1]),
      );
    }),
  );
  return Buffer.concat([...encodeElement(0, littleEndian(elements.length, 4)), elements]);
}

export function decodeCommand(bytes: Buffer): Command {
  const found: Record<string, string | number> = {};
  for (let at = 0; at < bytes.length;) {
    const end = at + 8 <= bytes.length ? at + 8 + bytes.readUInt32LE(at + 4) : Infinity;
    if (end > bytes.length) throw malformed('an element runs past the end of its command');
    const name = bytes.readUInt16LE(at) === 0 ? NAMES.get(bytes.readUInt16LE(at + 2)) : undefined;
    const value = bytes.subarray(at + 8, end);
    if (name && ELEMENTS[name][1] !== 'US') found[name] = asText(value);
    else if (name && value.length === 2) found[name] = value.readUInt16LE();
    at = end;
  }
  if (found.field === undefined) throw malformed('a command does not say what it is');
  return found as Command;
}

export function isPending(status?: number): boolean {
  return status === 0xff00 || status === 0xff01;
}

/** A warning still means that it was done (PS3.7 C). */
export function wasDone(status = -1): boolean {
  return status === STATUS.success || status === 0x0001 || status >> 12 === 0xb;
}

const MEANINGS: [RegExp, string][] = [
  [/^A801/, "it does not know this site's AE title as a destination"],
  [/^A7/, 'it is out of resources, or could not send'],
  [/^A9/, 'the data does not fit the SOP class'],
  [/^B000/, 'some instances failed, or had warnings'],
  [/^C/, 'it could not process the request'],
  [/^0122/, 'it does not support the SOP class'],
  [/^0124/, 'it is not authorised'],
  [/^FE00/, 'it was cancelled'],
];

export function describeStatus(status = 0xffff): string {
  const hex = status.toString(16).toUpperCase().padStart(4, '0');
  const meaning = MEANINGS.find(([pattern]) => pattern.test(hex))?.[1];
  return `The PACS answered with status ${hex}${meaning ? `: ${meaning}` : ''}.`;
}

function encodeElement(element: number, value: Buffer): Buffer[] {
  return [littleEndian(element * 0x10000, 4), littleEndian(value.length, 4), value];
}

function littleEndian(value: number, width: number): Buffer {
  const bytes = Buffer.allocUnsafe(width);
  bytes.writeUIntLE(value, 0, width);
  return bytes;
}
