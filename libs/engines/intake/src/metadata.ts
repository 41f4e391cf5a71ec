// Turns flat `session.info.site=…` values into the metadata of one container or file.
import { fieldsOf } from '@larmor/fields';
import { asNumber, parsePeriod } from '@larmor/patterns';
import { TARGET_FIELDS } from './import-fields';
import { PLACED_LEVELS, type Metadata } from './placement';

const WHOLE_NUMBERS = new Set(
  (['project', ...PLACED_LEVELS] as const).flatMap((level) =>
    fieldsOf(level).flatMap(({ name, type }) => (type === 'integer' ? `${level}.${name}` : [])),
  ),
);

/** The text as the field's type, or nothing if it is not one. */
export function convertValue(field: string, text: string): string | number | string[] | undefined {
  const type = TARGET_FIELDS.find(field)?.type;
  if (type === 'list')
    return text
      .split(',')
      .map((member) => member.trim())
      .filter(Boolean);
  if (type === 'time') {
    const period = parsePeriod(text);
    return period && new Date(period.start).toISOString();
  }
  if (type !== 'number') return text;
  const number = WHOLE_NUMBERS.has(field) ? Math.round(asNumber(text)) : asNumber(text);
  return number >= 0 && number <= Number.MAX_SAFE_INTEGER ? number : undefined;
}

/** Everything under `level.` but its label or name. */
export function metadataOf(
  level: string,
  values: Map<string, unknown>,
): Metadata & { classification?: Record<string, string[]> } {
  let tree: Record<string, unknown> = {};
  for (const [field, value] of values) {
    const [first, ...below] = field.split('.');
    if (first === level) tree = withValue(tree, below, value) as typeof tree;
  }
  const { label, name, tags, info, classification, ...fields } = tree;
  return { fields, tags, info, classification } as ReturnType<typeof metadataOf>;
}

/** A copy of `target` with `value` at a path of keys. */
export function withValue(target: unknown, [key, ...rest]: string[], value: unknown): unknown {
  if (key === undefined) return value;
  const members = new Map(typeof target === 'object' && target !== null ? Object.entries(target) : []);
  return Object.fromEntries(members.set(key, withValue(members.get(key), rest, value)));
}
