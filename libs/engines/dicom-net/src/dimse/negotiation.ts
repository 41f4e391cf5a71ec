// The bodies of A-ASSOCIATE-RQ and A-ASSOCIATE-AC (PS3.8 9.3.2, 9.3.3), which share one layout.
import { IMPLEMENTATION_CLASS_UID } from '@larmor/dicom';
import { malformed } from '../peer-error';

export interface PresentationContext {
  id: number;
  /** Empty in an answer. */
  abstractSyntax: string;
  transferSyntaxes: string[];
  /** In an answer, zero means accepted. */
  result: number;
}

export interface Negotiation {
  calledAe: string;
  callingAe: string;
  contexts: PresentationContext[];
  /** The longest P-DATA-TF that its sender takes. Zero means any. */
  maxPduBytes: number;
  /** The classes for which the requestor wants to be the SCP, as C-GET needs (PS3.7 D.3.3.4). */
  scpRoles: string[];
}

export const MOST_CONTEXTS = 128;

const FIXED_BYTES = 68;
const APPLICATION_CONTEXT = '1.2.840.10008.3.1.1.1';
const ITEM = {
  application: 0x10,
  request: 0x20,
  answer: 0x21,
  abstractSyntax: 0x30,
  transferSyntax: 0x40,
  user: 0x50,
  maxLength: 0x51,
  implementation: 0x52,
  role: 0x54,
  version: 0x55,
} as const;

export function encodeNegotiation(kind: 'request' | 'answer', negotiation: Negotiation): Buffer {
  const { calledAe, callingAe, contexts, maxPduBytes, scpRoles } = negotiation;
  const fixed = Buffer.alloc(FIXED_BYTES);
  fixed.writeUInt16BE(1);
  fixed.write(calledAe.padEnd(16) + callingAe.padEnd(16), 4, 32, 'latin1');
  const maxLength = Buffer.alloc(4);
  maxLength.writeUInt32BE(maxPduBytes);
  return Buffer.concat([
    fixed,
    item(ITEM.application, APPLICATION_CONTEXT),
    ...contexts.map(({ id, result, abstractSyntax, transferSyntaxes }) =>
      item(
        ITEM[kind],
        Buffer.of(id, 0, result, 0),
        kind === 'request' ? item(ITEM.abstractSyntax, abstractSyntax) : '',
        ...transferSyntaxes.map((uid) => item(ITEM.transferSyntax, uid)),
      ),
    ),
    item(
      ITEM.user,
      item(ITEM.maxLength, maxLength),
      item(ITEM.implementation, IMPLEMENTATION_CLASS_UID),
      ...scpRoles.map((uid) => item(ITEM.role, Buffer.of(0, uid.length), uid, Buffer.of(0, 1))),
      item(ITEM.version, 'LARMOR'),
    ),
  ]);
}

/** Items that it does not know are passed over, as PS3.8 9.3.1 asks. */
export function decodeNegotiation(body: Buffer): Negotiation {
  if (body.length < FIXED_BYTES) throw malformed('its association message is too short');
  const items = itemsIn(body.subarray(FIXED_BYTES));
  const user = valuesOf(items, ITEM.user).flatMap(itemsIn);
  const [maxLength] = valuesOf(user, ITEM.maxLength);
  const contexts = valuesOf(items, ITEM.request, ITEM.answer);
  if (contexts.length > MOST_CONTEXTS)
    throw malformed(`it has more than ${MOST_CONTEXTS} presentation contexts`);
  return {
    calledAe: asText(body.subarray(4, 20)),
    callingAe: asText(body.subarray(20, 36)),
    contexts: contexts.map(decodeContext),
    maxPduBytes: maxLength?.length === 4 ? maxLength.readUInt32BE() : 0,
    scpRoles: valuesOf(user, ITEM.role)
      .filter((role) => role.at(-1) === 1)
      .map((role) => asText(role.subarray(2, -2))),
  };
}

/** An AE title or UID without its padding. What neither may hold becomes `?`, so that it is safe to store and log. */
export function asText(bytes: Buffer): string {
  return bytes
    .toString('latin1', 0, 64)
    .replaceAll('\0', ' ')
    .replace(/[^ -[\]-~]/g, '?')
    .trim();
}

function decodeContext(value: Buffer): PresentationContext {
  if (value.length < 4) throw malformed('a presentation context is too short');
  const items = itemsIn(value.subarray(4));
  return {
    id: value.readUInt8(0),
    result: value.readUInt8(2),
    abstractSyntax: valuesOf(items, ITEM.abstractSyntax).map(asText)[0] ?? '',
    transferSyntaxes: valuesOf(items, ITEM.transferSyntax).map(asText),
  };
}

function item(type: number, ...parts: (Buffer | string)[]): Buffer {
  const value = Buffer.concat(
    parts.map((part) => (typeof part === 'string' ? Buffer.from(part, 'latin1') : part)),
  );
  return Buffer.concat([Buffer.of(type, 0, value.length >> 8, value.length & 0xff), value]);
}

function itemsIn(bytes: Buffer): [type: number, value: Buffer][] {
  const items: [number, Buffer][] = [];
  for (let at = 0; at < bytes.length;) {
    const end = at + 4 <= bytes.length ? at + 4 + bytes.readUInt16BE(at + 2) : Infinity;
    if (end > bytes.length) throw malformed('an item runs past the end of its message');
    items.push([bytes.readUInt8(at), bytes.subarray(at + 4, end)]);
    at = end;
  }
  return items;
}

function valuesOf(items: [number, Buffer][], ...types: number[]): Buffer[] {
  return items.filter(([type]) => types.includes(type)).map(([, value]) => value);
}
