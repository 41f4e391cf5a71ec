import { badRequest, LIMITS, type ContainerChange, type JsonObject } from '@larmor/contracts';

type TagChange = Pick<ContainerChange, 'tags' | 'add_tags' | 'remove_tags'>;

export function patchTags(
  current: string[],
  { tags = current, add_tags = [], remove_tags = [] }: TagChange,
): string[] {
  const patched = [...new Set([...tags, ...add_tags])].filter((tag) => !remove_tags.includes(tag));
  if (patched.length > LIMITS.tags) throw badRequest(`That would make more than ${LIMITS.tags} tags.`);
  return patched;
}

/** RFC 7396. A Map, so that a key such as `__proto__` is only a key. */
export function mergePatch(target: unknown, patch: JsonObject = {}): JsonObject {
  const merged = new Map(isObject(target) ? Object.entries(target) : []);
  for (const [key, value] of Object.entries(patch)) {
    if (value === null) merged.delete(key);
    else if (value !== undefined)
      merged.set(key, isObject(value) ? mergePatch(merged.get(key), value) : value);
  }
  return Object.fromEntries(merged);
}

export function isObject(value: unknown): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}
