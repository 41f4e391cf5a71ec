// A pattern such as `data/{sub}/*/{ses}_{acq}/*`, which takes fields out of a value.
import type { RE2JS } from 're2js';
import { requireField, type FieldSet } from './fields';
import { tokensOf } from './template';
import { compileRegex, escapeRegex } from './text-pattern';

export interface Captured {
  values: [field: string, value: string][];
  /** A final `*` took more than one path level. */
  spanned: boolean;
}

/** `{field}` or `{field:regex}`. A repetition such as `{2}` or `{1,3}` is no field. */
const CAPTURE = /\{([A-Za-z][^:{}]*)(?::((?:\\.|\{[\d,]+\}|[^\\{}])*))?\}/y;
const SUFFIX = /!(i|r|ir|ri|i!r|r!i)$/;
const REST = 'rest0';

export class CapturePattern {
  private readonly regex: RE2JS;
  private readonly groups: [group: string, field: string][] = [];

  /** With `hasLevels`, captures and `*` stop at a slash. */
  constructor(text: string, targets: FieldSet, hasLevels: boolean) {
    const flags = SUFFIX.exec(text)?.[1] ?? '';
    const body = text.replace(SUFFIX, '').normalize('NFC');
    const anyCharacter = hasLevels ? '[^/]' : '.';
    const capture = (name: string, regex?: string): string => {
      const group = `field${this.groups.length}`;
      this.groups.push([group, requireField(targets, name).name]);
      return `(?P<${group}>${regex ?? `${anyCharacter}+?`})`;
    };

    const source = flags.includes('r')
      ? body.replace(
          new RegExp(`\\\\[pPx]\\{[^}]*\\}|\\\\.|${CAPTURE.source}`, 'g'),
          (whole, name?: string, regex?: string) => (name ? capture(name, regex) : whole),
        )
      : [...tokensOf(body, CAPTURE)]
          .map((token, index, all) =>
            typeof token === 'string'
              ? wildcards(token, anyCharacter, index === all.length - 1)
              : capture(token[1] ?? '', token[2]),
          )
          .join('');
    this.regex = compileRegex(source, flags.includes('i'));

    // A regular expression may also name its groups after fields, with __ for the dot.
    for (const group of Object.keys(this.regex.namedGroups())) {
      if (!/^(field|rest)\d+$/.test(group))
        this.groups.push([group, requireField(targets, group.replaceAll('__', '.')).name]);
    }
  }

  get fields(): string[] {
    return this.groups.map(([, field]) => field);
  }

  match(text: string): Captured | undefined {
    const matcher = this.regex.matcher(text.normalize('NFC'));
    if (!matcher.matches()) return undefined;
    return {
      values: this.groups.map(([group, field]) => [field, matcher.group(group) ?? '']),
      spanned: REST in this.regex.namedGroups() && (matcher.group(REST) ?? '').includes('/'),
    };
  }
}

function wildcards(text: string, anyCharacter: string, isLast: boolean): string {
  return text.replace(/\*\*\/|\*+|[^*]+/g, (token, at: number) => {
    if (token === '**/') return '(?:.*?/)??';
    if (token.startsWith('**')) return '.*?';
    if (token !== '*') return escapeRegex(token);
    return isLast && at === text.length - 1 ? `(?P<${REST}>.*)` : `${anyCharacter}*?`;
  });
}
