// JSON as a tree that loses nothing: keys keep their order, and numbers their digits.
import { formatCount } from '@larmor/text';
import { DeidError } from '../errors';
import { DEID_LIMITS } from '../limits';

/** A string, or a number, true, false or null as it was written. */
export interface JsonScalar {
  text: string;
  quoted: boolean;
}

export interface JsonContainer {
  isArray: boolean;
  entries: [key: string, value: JsonNode][];
}

export type JsonNode = JsonScalar | JsonContainer;

const TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"|[[\]{}]|[^\s,:[\]{}"]+/g;

export function parseJsonTree(text: string): JsonNode {
  requireWithinLimits(text);
  try {
    JSON.parse(text);
  } catch {
    // The parser's own message quotes the file.
    throw new DeidError('It is not valid JSON.');
  }
  // With the syntax known to be right, commas and colons say nothing more.
  const tokens = text.matchAll(TOKEN);
  const next = (): string => tokens.next().value![0];

  function read(token: string): JsonNode {
    if (token.startsWith('"')) return { text: JSON.parse(token) as string, quoted: true };
    if (token !== '[' && token !== '{') return { text: token, quoted: false };
    const node: JsonContainer = { isArray: token === '[', entries: [] };
    for (let item = next(); item !== ']' && item !== '}'; item = next()) {
      const key = node.isArray ? String(node.entries.length) : (JSON.parse(item) as string);
      node.entries.push([key, read(node.isArray ? item : next())]);
    }
    return node;
  }
  return read(next());
}

/** Before any parsing, since a value takes many times the memory of its text. */
function requireWithinLimits(text: string): void {
  const { jsonDepth, jsonValues, textFileBytes } = DEID_LIMITS;
  let [depth, values, indentation, isInString, isValueDue] = [0, 0, 0, false, true];
  for (let at = 0; at < text.length; at++) {
    const character = text[at]!;
    if (isInString) {
      if (character === '\\') at++;
      isInString = character !== '"';
    } else if (character === ']' || character === '}') {
      [depth, isValueDue] = [depth - 1, false];
    } else if (character > ' ') {
      if (isValueDue && ++values > jsonValues)
        throw new DeidError(`It has more than ${formatCount(jsonValues)} values. Split it.`);
      if (isValueDue && (indentation += 2 * depth) > textFileBytes)
        throw new DeidError(`Once indented, it is larger than ${textFileBytes / 2 ** 20} MB. Split it.`);
      const opens = character === '[' || character === '{';
      if (opens && ++depth > jsonDepth) throw new DeidError(`It is nested more than ${jsonDepth} deep.`);
      isValueDue = opens || character === ',';
      isInString = character === '"';
    }
  }
}

export function printJsonTree(node: JsonNode, indent = ''): string {
  if ('text' in node) return node.quoted ? JSON.stringify(node.text) : node.text;
  const [open, close] = node.isArray ? '[]' : '{}';
  const lines = node.entries.map(
    ([key, value]) =>
      `\n${indent}  ${node.isArray ? '' : `${JSON.stringify(key)}: `}${printJsonTree(value, `${indent}  `)}`,
  );
  return lines.length === 0 ? `${open}${close}` : `${open}${lines.join(',')}\n${indent}${close}`;
}

/** Unquoted text stays unquoted where JSON allows that. */
export function scalar(text: string, quoted: boolean): JsonScalar {
  return { text, quoted: quoted || !/^(true|false|null|-?(0|[1-9]\d*)(\.\d+)?([eE][+-]?\d+)?)$/.test(text) };
}
