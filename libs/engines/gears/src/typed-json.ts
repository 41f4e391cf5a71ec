// JSON that a person or a gear wrote.
import { GearError } from './gear-error';
import { GEAR_LIMITS } from './gear-limits';

export type JsonObject = Record<string, unknown>;

export function isObject(value: unknown): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function parseJsonObject(text: string, fileName: string): JsonObject {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (error) {
    throw new GearError(`${fileName}${whereItBreaks(text, (error as Error).message)}`);
  }
  if (!isObject(value)) throw new GearError(`${fileName}: It must be a JSON object, which starts with {.`);
  requireStorable(value, fileName, 0);
  return value;
}

/** The same object, with each of `keywords` spelled that way whatever its letter case was. */
export function withKeywords(object: JsonObject, keywords: readonly string[]): JsonObject {
  const spelled = (key: string): string =>
    keywords.find(
      (keyword) => keyword.toLowerCase() === key.toLowerCase() && !Object.hasOwn(object, keyword),
    ) ?? key;
  return Object.fromEntries(Object.entries(object).map(([key, value]) => [spelled(key), value]));
}

const SLIPS: [RegExp, string][] = [
  [/^\s*```/, 'Remove the Markdown fence.'],
  [/,(?=\s*[}\]])/, 'Remove the comma after the last entry.'],
  [/\/\/|\/\*|#/, 'JSON has no comments.'],
  [/[“”‘’']/, 'Use straight double quotes.'],
  [/\u00a0/, 'Replace the no-break space with a plain one.'],
  [/\b(NaN|Infinity|None|True|False|TRUE|FALSE)\b/, 'Write null, true or false.'],
];

function whereItBreaks(text: string, message: string): string {
  if (text.trim() === '') return ': It is empty.';
  const outsideStrings = text.replace(/"(?:[^"\\\n]|\\.)*"/g, ({ length }) => '"'.padEnd(length));
  const [slip] = SLIPS.flatMap(([pattern, advice]) => {
    const at = outsideStrings.search(pattern);
    return at < 0 ? [] : { at, advice };
  }).sort((a, b) => a.at - b.at);
  const at = slip?.at ?? Number(/position (\d+)/.exec(message)?.[1] ?? NaN);
  const line = Number.isNaN(at) ? '' : `:${text.slice(0, at).split('\n').length}`;
  return `${line}: This is not valid JSON. ${slip?.advice ?? `${message.replace(/ in JSON at.*|, (\.\.\.)?".*/s, '')}.`}`;
}

function requireStorable(value: unknown, fileName: string, depth: number): void {
  if (typeof value === 'string' && /\0|\p{Cs}/u.test(value))
    throw new GearError(`${fileName}: Text cannot hold a NUL character or half of a surrogate pair.`);
  if (typeof value !== 'object' || value === null) return;
  if (depth >= GEAR_LIMITS.jsonDepth)
    throw new GearError(`${fileName}: It is nested more than ${GEAR_LIMITS.jsonDepth} deep.`);
  for (const entry of Object.entries(value))
    for (const part of entry) requireStorable(part, fileName, depth + 1);
}
