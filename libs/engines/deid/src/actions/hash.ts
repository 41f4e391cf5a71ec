// `hash` and `hashuid`. Both give what Flywheel gives, so that migrated studies still link.
import { createHash } from 'node:crypto';
import type { Settings } from '../profile/profile';

const MAX_UID_LENGTH = 64;
const NODE_DIGITS = 6;
/** No registered root has a node this long, so it is the instance's own number. */
const LONGEST_ROOT_NODE = 12;
const LONGEST_KEPT_PART = 44;
const UUID_ROOT = ['2', '25'];

function digest(value: string, { salt = '' }: Settings): Buffer {
  return createHash('sha256').update(salt).update(value).digest();
}

export function hashText(value: string, settings: Settings): string {
  return digest(value, settings).toString('hex').slice(0, settings.hashDigits);
}

export function hashUid(uid: string, settings: Settings): string {
  const decimal = digest(uid, settings).join('').padEnd(36, '0');
  const hashed = decimal.slice(0, 36).match(/.{6}/g)!;
  const { prefix, suffix } = keptNodes(uid, settings);
  const nodes = [...prefix, ...hashed.map((node) => node.replace(/^0/, '1')), ...suffix];
  for (let excess; (excess = nodes.join('.').length - MAX_UID_LENGTH) > 0;) {
    const trimmed = nodes.at(-2)!.slice(0, -excess);
    nodes.splice(-2, 1, ...(trimmed ? [trimmed] : []));
  }
  // A node may not start with zero (PS3.5 9.1).
  return nodes.map((node) => node.replace(/^0+(?=\d)/, '')).join('.');
}

function keptNodes(uid: string, settings: Settings): { prefix: string[]; suffix: string[] } {
  const { uidPrefixFields, uidSuffixFields, uidNumericName } = settings;
  const root = uidNumericName?.split('.');
  const nothingKept = { prefix: root ?? UUID_ROOT, suffix: [] };
  const nodes = uid.split('.');
  if (nodes.length < 2 || !nodes.every((node) => /^\d+$/.test(node))) return nothingKept;

  const suffixAt = Math.max(1, nodes.length - uidSuffixFields);
  const leading = nodes.slice(0, Math.min(uidPrefixFields, suffixAt, nodes.length - 1));
  const longAt = leading.findIndex((node) => node.length > LONGEST_ROOT_NODE);
  const prefix = root ?? (longAt < 0 ? leading : leading.slice(0, longAt));
  // With too few nodes, a short last one would be the whole of what tells this UID from others.
  const givesAway = nodes.length < uidPrefixFields + uidSuffixFields && nodes.at(-1)!.length <= NODE_DIGITS;
  const suffix = givesAway ? [] : nodes.slice(suffixAt).map((node) => node.slice(-NODE_DIGITS));
  return [...prefix, ...suffix.slice(-1)].join('.').length > LONGEST_KEPT_PART
    ? nothingKept
    : { prefix, suffix };
}
