// Questions about a profile's keys, and about what happens when two profiles apply one after the other.
import { standardElements } from '@larmor/dicom';
import { createHash, scryptSync } from 'node:crypto';
import { isAlias, isCollection, isNode, isScalar, visit } from 'yaml';
import { Treatments } from '../basic/attributes';
import { FieldIndex } from '../dicom/field-index';
import { PATIENT_ID, PATIENT_NAME } from '../dicom/identifiers';
import { ProfileError } from '../errors';
import type { Field, Profile } from './profile';
import { allFields } from './review';
import { parseYaml } from './yaml-document';

const HIDDEN = '"(hidden)"';

function isDrawn({ action, settings }: Field): boolean {
  return action.kind === 'jitter' || (action.kind.startsWith('increment') && settings.jitterDate);
}

/** The salt behind each keyed result; undefined stands for the secret. */
function keysOf(profile: Profile): Set<string | undefined> {
  const keyed = allFields(profile).filter(
    (field) => isDrawn(field) || (field.action.kind.startsWith('hash') && field.settings.salt),
  );
  const salts = keyed.map(({ settings }) => settings.salt);
  return new Set(profile.dicom?.basic ? [profile.dicom.settings.salt, ...salts] : salts);
}

/** Whether the output depends on the secret, which it does when something is keyed and has no salt. */
export function needsSecret(profile: Profile): boolean {
  return keysOf(profile).has(undefined);
}

const fingerprints = new Map<string, string>();

/** The same for the same keys. It is slow to compute, so that it is little help in guessing a weak salt. */
export function keyFingerprint(profile: Profile, secret: Buffer): string | undefined {
  const keys = [...keysOf(profile)].map((salt) => Buffer.from(salt ?? secret).toString('hex')).sort();
  if (keys.length === 0) return undefined;
  const digest = createHash('sha256').update(keys.join()).digest('hex');
  if (!fingerprints.has(digest))
    fingerprints.set(digest, scryptSync(digest, 'larmor key fingerprint', 8).toString('hex'));
  return fingerprints.get(digest);
}

/** The profile's text with every salt hidden, an old one left in a comment included. */
export function redactSecrets(profileText: string): string {
  const { root, targets } = parseYaml(profileText, 'profile');
  const ranges = new Map<number, number>();
  if (isCollection(root)) {
    visit(root, {
      Pair(_, { key, value }) {
        const name = isAlias(key) ? targets.get(key) : key;
        if (!isScalar(name) || !/^\s*(salt|secret-key)\s*$/i.test(String(name.value))) return;
        const node = isAlias(value) ? targets.get(value) : value;
        if (isNode(node) && node.range) ranges.set(node.range[0], node.range[1]);
      },
    });
  }
  let text = profileText;
  for (const [start, end] of [...ranges].sort(([a], [b]) => b - a))
    text = text.slice(0, start) + HIDDEN + (text[end - 1] === '\n' ? '\n' : '') + text.slice(end);
  return text.replace(/(#[^#\n]*?\bsalt\b["']?\s*[:=]).*/gi, `$1 ${HIDDEN}`);
}

/** A profile that was copied from a site may have the mask for its salt, which anyone knows. */
export function requireRealSalt(profile: Profile, fileName = 'profile'): Profile {
  if (!keysOf(profile).has(JSON.parse(HIDDEN) as string)) return profile;
  const message = `The salt is ${HIDDEN}, which stands for one that you may not see. Give a salt of your own, or none.`;
  throw new ProfileError(fileName, [{ message }]);
}

/** The elements that both profiles would shift, hash or jitter. */
export function doubledElements(first: Profile, second: Profile): string[] {
  const again = derivedElements(second);
  return [...derivedElements(first)].filter((name) => again.has(name));
}

function derivedElements({ dicom }: Profile): Set<string> {
  const names = new Set<string>();
  if (!dicom) return names;
  const derives = ({ action }: Field): boolean => /^(hash|increment|jitter)/.test(action.kind);
  const index = new FieldIndex(dicom.fields, false);
  const treatments = dicom.basic && new Treatments(dicom.basic);
  const nested = dicom.fields
    .filter((field) => derives(field) && field.path.length > 0)
    .map(({ path }) => path.at(-1)!.matcher);

  for (const [tag, { keyword, vr }] of standardElements()) {
    const fields = index.naming(tag);
    const treatment =
      treatments && (tag === PATIENT_ID || tag === PATIENT_NAME ? 'pseudonym' : treatments.of(tag, vr));
    const byBase =
      treatment === 'pseudonym' || treatment === 'newUid' || (treatment === 'shift' && /^D[AT]$/.test(vr));
    const byPath = nested.some((matcher) => matcher.kind === 'tag' && matcher.tag === tag);
    if (byPath || (fields.length > 0 ? fields.some(derives) : byBase)) names.add(keyword);
  }
  for (const matcher of nested) {
    const hex = (number: number, width: number): string =>
      number.toString(16).toUpperCase().padStart(width, '0');
    if (matcher.kind === 'private')
      names.add(`(${hex(matcher.group, 4)},"${matcher.creator}",${hex(matcher.offset, 2)})`);
    if (matcher.kind === 'tag' && !standardElements().has(matcher.tag)) names.add(hex(matcher.tag, 8));
  }
  return names;
}
