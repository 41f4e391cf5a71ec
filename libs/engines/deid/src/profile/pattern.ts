// Users' regular expressions and globs. They run on RE2, so time is linear in the text.
import { regexExcess } from '@larmor/patterns';
import { RE2JS } from 're2js';
import { ValueError } from '../errors';
import { DEID_LIMITS } from '../limits';

export class Pattern {
  readonly groupNames: string[];
  private readonly compiled: RE2JS;

  /** Takes Python's syntax. Throws ValueError. */
  constructor(source: string) {
    if (source.length > DEID_LIMITS.patternLength)
      throw new ValueError(`it is longer than ${DEID_LIMITS.patternLength} characters`);
    const translated = source.replace(/\\.|\{,(?=\d+\})/gs, (part) => PYTHON_FORMS[part] ?? part);
    const excess = regexExcess(translated);
    if (excess) throw new ValueError(excess);
    try {
      this.compiled = RE2JS.compile(translated);
    } catch (error) {
      if (!/\(\?<?[=!]|\(\?P=|\\[1-9]/.test(source)) throw new ValueError((error as Error).message);
      throw new ValueError('look-around and back-references are not supported, as they can run without end');
    }
    this.groupNames = Object.keys(this.compiled.namedGroups());
  }

  /** In any letter case. */
  static fromGlob(glob: string): Pattern {
    const source = glob.replace(/\[!?[^\]]+\]|./gs, (part) => {
      if (part.length > 1) return part.replace('[!', '[^');
      return part === '*' ? '.*' : part === '?' ? '.' : RE2JS.quote(part);
    });
    return new Pattern(`(?is)${source}$`);
  }

  /** Anchored at the start only, like Python's `re.match`. */
  test(text: string): boolean {
    return this.compiled.matcher(text).lookingAt();
  }

  capture(text: string): Map<string, string> | undefined {
    const matcher = this.compiled.matcher(text);
    if (!matcher.lookingAt()) return undefined;
    return new Map(this.groupNames.map((name) => [name, matcher.group(name) ?? '']));
  }
}

const PYTHON_FORMS: Record<string, string> = { '\\Z': '\\z', '{,': '{0,' };
