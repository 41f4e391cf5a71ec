// Text with `{field/regex/replacement:format|default}` in it.
import { withinOneLevel } from '@larmor/text';
import { asText, requireField, type Field, type FieldSet, type Values } from './fields';
import { PatternError, requireShort } from './pattern-error';
import { compileRegex } from './text-pattern';
import { isTimeFormat, parseFormat } from './value-format';

export interface RenderOptions {
  /** Leave slashes and the like in values, for text that will not name a file or folder. */
  raw?: boolean;
  /** Stands in for an empty value that has no default. */
  whenEmpty?: string;
}

export interface Rendered {
  text: string;
  /** The fields that were empty and had no default. */
  empty: string[];
}

interface Slot {
  field: Field;
  render(value: unknown): string;
  fallback?: string;
}

const SLOT =
  /\{([^/:|{}]*)(?:\/((?:\\.|[^\\/])*)\/((?:\\.|[^\\:|}])*))?(?::((?:\\.|[^\\|}])*))?(?:\|((?:\\.|[^\\}])*))?\}/y;
const DEFAULT_TIME_FORMAT = '%Y-%m-%dT%H-%M-%S';

export class Template {
  private readonly parts: (string | Slot)[] = [];

  constructor(text: string, fields: FieldSet) {
    requireShort(text);
    for (const token of tokensOf(text, SLOT))
      this.parts.push(typeof token === 'string' ? token : slotOf(token, fields));
  }

  get fields(): Field[] {
    return this.parts.flatMap((part) => (typeof part === 'string' ? [] : part.field));
  }

  render(values: Values, { raw = false, whenEmpty = '' }: RenderOptions = {}): Rendered {
    const empty: string[] = [];
    const texts = this.parts.map((part) => {
      if (typeof part === 'string') return part;
      const value = values(part.field.name);
      const text = asText(value).trim() === '' ? '' : part.render(value);
      if (text !== '') return raw ? text : withinOneLevel(text);
      if (part.fallback === undefined) empty.push(part.field.name);
      return part.fallback ?? whenEmpty;
    });
    return { text: texts.join(''), empty };
  }
}

/** Plain text, and matches of `braced`, in order. `\{` and `\}` are plain braces. */
export function* tokensOf(text: string, braced: RegExp): Generator<string | RegExpExecArray> {
  for (let at = 0; at < text.length;) {
    braced.lastIndex = at;
    const match = braced.exec(text);
    const token = match?.[0] ?? /^(?:\\[{}]|[^{}])+/.exec(text.slice(at))?.[0];
    if (!token)
      throw new PatternError(
        `The brace at character ${at + 1} does not enclose a field. For a plain brace, write \\{ or \\}.`,
      );
    yield match ?? token.replace(/\\([{}])/g, '$1');
    at += token.length;
  }
}

function slotOf(
  [, name = '', regex, replacement = '', typedFormat, fallback]: RegExpExecArray,
  fields: FieldSet,
): Slot {
  const field = requireField(fields, name);
  const format =
    typedFormat === undefined ? (field.type === 'time' ? DEFAULT_TIME_FORMAT : '') : unescape(typedFormat);
  const formatted = format ? parseFormat(format) : asText;
  const slot = { field, fallback: fallback === undefined ? undefined : unescape(fallback) };
  if (regex === undefined) return { ...slot, render: formatted };

  const substitute = substitution(regex, replacement);
  // A time must become text before a pattern can work on it, while a number may first have to be cut out of text.
  const render = (value: unknown): string =>
    isTimeFormat(format) ? substitute(formatted(value)) : formatted(substitute(asText(value)));
  return { ...slot, render };
}

/** Replaces every match. Groups are `\1`, `\g<name>` as in Python, or `$1`. */
function substitution(source: string, replacement: string): (text: string) => string {
  const regex = compileRegex(source, false);
  const pieces = [...replacement.matchAll(/[\\$](\d)|\\g<(\w+)>|\\?([^])/g)].map(([, digit, name, plain]) => {
    const key = digit ?? name;
    const group =
      key === undefined
        ? undefined
        : /^\d+$/.test(key)
          ? Number(key)
          : (regex.namedGroups() as Record<string, number>)[key];
    if (key !== undefined && !(Number(group) <= regex.groupCount()))
      throw new PatternError(`The regular expression has no group ${key}.`);
    return group ?? plain ?? '';
  });
  return (text) => {
    const matcher = regex.matcher(text);
    let [result, end] = ['', 0];
    while (matcher.find()) {
      // As in sed, an empty match right after another is not a second one.
      if (end > 0 && matcher.end() === end) continue;
      result +=
        text.slice(end, matcher.start()) +
        pieces.map((piece) => (typeof piece === 'string' ? piece : (matcher.group(piece) ?? ''))).join('');
      end = matcher.end();
    }
    return result + text.slice(end);
  };
}

function unescape(text: string): string {
  return text.replace(/\\(.)/gs, '$1');
}
