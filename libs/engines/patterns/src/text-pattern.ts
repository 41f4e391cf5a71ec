// The three kinds of pattern that people bring to `=~`. All run on RE2, in time linear in the text.
import { RE2JS } from 're2js';
import { PatternError } from './pattern-error';
import { regexExcess } from './regex-size';

export interface TextPattern {
  /** How it was read, to show to the user. */
  reading: string;
  test(text: string): boolean;
}

export function compileRegex(source: string, ignoreCase: boolean): RE2JS {
  const excess = regexExcess(source);
  if (excess) throw new PatternError(`The regular expression is not usable: ${excess}.`);
  try {
    return RE2JS.compile(source, RE2JS.DOTALL | (ignoreCase ? RE2JS.CASE_INSENSITIVE : 0));
  } catch (error) {
    if (/\(\?<?[=!]|\\[1-9]/.test(source)) {
      throw new PatternError(
        'Regular expressions here have no look-around or back-references. Join conditions with " && ", or use !~.',
      );
    }
    throw new PatternError(
      `It is not a valid regular expression (${(error as Error).message.replace(/^error parsing regexp: /, '')}).`,
    );
  }
}

export function escapeRegex(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
}

export function readTextPattern(typed: string): TextPattern {
  const pattern = typed.normalize('NFC');
  if (isRegex(pattern))
    return matching('regular expression', [compileRegex(pattern.replace(/!r$/, ''), true)]);

  const isGlob = /[*?]/.test(pattern);
  const reading = isGlob ? 'glob' : 'substring';
  const plain = compileRegex(isGlob ? `^${globToRegex(pattern)}$` : escapeRegex(pattern), true);
  const alternative = /[[(+{]/.test(pattern) ? validRegex(pattern) : undefined;
  return alternative
    ? matching(`${reading} or regular expression`, [plain, alternative])
    : matching(reading, [plain]);
}

function isRegex(pattern: string): boolean {
  if (/!r$|^\^|\$$|[\\|]/.test(pattern)) return true;
  return /\.[*+]/.test(pattern) && pattern !== '.*' && !pattern.startsWith('*');
}

function globToRegex(glob: string): string {
  return glob.replace(/\*\*\/|\*+|\?|\[[^[\]]+\]|[^]/gu, (token) => {
    if (token === '**/') return '(?:.*/)?';
    if (token.startsWith('*')) return '.*';
    if (token === '?') return '.';
    const set = token.replace(/^\[!/, '[^');
    // Brackets are as often part of a name as they are a set of characters.
    return /^\[.+\]$/s.test(token) && validRegex(set)
      ? `(?:${set}|\\[${globToRegex(token.slice(1, -1))}\\])`
      : escapeRegex(token);
  });
}

function validRegex(source: string): RE2JS | undefined {
  try {
    return compileRegex(source, true);
  } catch {
    return undefined;
  }
}

function matching(reading: string, regexes: RE2JS[]): TextPattern {
  return { reading, test: (text) => regexes.some((regex) => regex.test(text.normalize('NFC'))) };
}
