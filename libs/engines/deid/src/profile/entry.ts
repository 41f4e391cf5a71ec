// Typed reading of a profile's keys and values. Problems are collected with their lines, not thrown one by one.
import { tooManyValues } from '@larmor/patterns';
import { didYouMean } from '@larmor/text';
import { isAlias, isMap, isNode, isScalar, isSeq, type Node } from 'yaml';
import { ProfileError, ValueError, type ProfileProblem } from '../errors';
import { DEID_LIMITS } from '../limits';
import { PLACEHOLDER, type YamlDocument } from './yaml-document';

export class Reading {
  readonly problems: ProfileProblem[] = [];
  readonly placeholders = new Map<string, { textOnly: boolean }>();
  private values = 0;

  constructor(
    readonly document: YamlDocument,
    readonly fileName: string,
    readonly lookUp?: (placeholder: string) => string,
  ) {}

  entry(key: string, value: unknown, keyNode: unknown = value): Entry {
    if (++this.values > DEID_LIMITS.profileValues)
      throw new ProfileError(this.fileName, [{ message: tooManyValues(DEID_LIMITS.profileValues) }]);
    const node = isAlias(value) ? this.document.targets.get(value) : value;
    const offset = isNode(keyNode) ? keyNode.range?.[0] : undefined;
    const line = offset === undefined ? undefined : this.document.lineAt(offset);
    const entry = new Entry(this, key, isNode(node) ? node : undefined, line);
    if (isAlias(value) && !node)
      entry.refuse(`*${value.source} names no anchor. If it is text, put it in quotes.`);
    return entry;
  }
}

const MAX_MERGE_DEPTH = 16;

export class Entry {
  constructor(
    private readonly reading: Reading,
    readonly key: string,
    readonly node: Node | undefined,
    readonly line: number | undefined,
  ) {}

  refuse(message: string): undefined {
    this.reading.problems.push({ line: this.line, message });
    return undefined;
  }

  get isQuoted(): boolean {
    return isScalar(this.node) && this.node.type !== 'PLAIN';
  }

  get isNull(): boolean {
    return !this.node || (isScalar(this.node) && !this.isQuoted && /^(|~|null)$/i.test(this.source));
  }

  /** Holds a placeholder that no lookup table has filled yet. */
  get isPending(): boolean {
    return !this.reading.lookUp && this.source.search(PLACEHOLDER) >= 0;
  }

  private get source(): string {
    return isScalar(this.node) ? String(this.node.value ?? '') : '';
  }

  /** `use` says whether, and as what, placeholders may appear. */
  text(use?: 'text' | 'setting'): string | undefined {
    if (this.isNull) return '';
    if (!isScalar(this.node))
      return this.refuse(`"${this.key}" takes one value. If this is one, put it in quotes.`);
    return this.source.replace(PLACEHOLDER, (_, name: string) => {
      const { placeholders, lookUp } = this.reading;
      if (!use) this.refuse(`"${this.key}" cannot hold a {{ placeholder }}.`);
      placeholders.set(name, { textOnly: use === 'text' && (placeholders.get(name)?.textOnly ?? true) });
      return lookUp ? lookUp(name) : `{{ ${name} }}`;
    });
  }

  /** Reports a ValueError from `parse` as this entry's problem. */
  parse<T>(parse: (text: string) => T, use?: 'setting'): T | undefined {
    const text = this.text(use);
    try {
      return text === undefined || this.isPending ? undefined : parse(text.trim());
    } catch (error) {
      if (!(error instanceof ValueError)) throw error;
      return this.refuse(`"${this.key}" is not usable: ${error.message}.`);
    }
  }

  boolean(): boolean | undefined {
    return this.parse((text) => {
      if (/^(true|yes|on|false|no|off)$/i.test(text)) return /^(true|yes|on)$/i.test(text);
      throw new ValueError('it must be true or false');
    });
  }

  choice<T extends string>(choices: readonly T[]): T | undefined {
    const text = this.text()?.trim();
    const choice = choices.find((candidate) => candidate.toLowerCase() === text?.toLowerCase());
    if (choice || text === undefined) return choice;
    return this.refuse(`"${this.key}" must be one of ${choices.join(', ')}.${didYouMean(text, choices)}`);
  }

  /** A single value counts as a list of one. */
  list(): Entry[] {
    if (!isSeq(this.node)) return this.isNull ? [] : [this];
    return this.node.items.map((item) => this.reading.entry(this.key, item));
  }

  /** By lower-case key. Any key that is not in `known` is a problem. */
  mapping(known: readonly string[], unsupported: readonly string[] = []): Map<string, Entry> {
    const entries = this.entries();
    for (const [key, entry] of entries) {
      if (known.includes(key)) continue;
      if (unsupported.includes(key)) entry.refuse(`"${key}" is not supported. Remove it from the profile.`);
      else entry.refuse(`Unknown key "${key}" in ${this.key}.${didYouMean(key, known) || this.hint(known)}`);
      entries.delete(key);
    }
    return entries;
  }

  entries(depth = 0): Map<string, Entry> {
    const own = new Map<string, Entry>();
    const merged: [string, Entry][] = [];
    if (depth > MAX_MERGE_DEPTH) {
      this.refuse(`Merges with << are nested more than ${MAX_MERGE_DEPTH} deep.`);
      return own;
    }
    if (!isMap(this.node)) {
      if (!this.isNull) this.refuse(`Expected "key: value" pairs in ${this.key}.`);
      return own;
    }
    for (const pair of this.node.items) {
      const key = (isScalar(pair.key) ? String(pair.key.value ?? '') : '').trim().toLowerCase();
      const entry = this.reading.entry(key, pair.value, pair.key);
      if (key === '<<') for (const base of entry.list().reverse()) merged.push(...base.entries(depth + 1));
      else if (own.has(key))
        entry.refuse(`"${key}" is given twice. Remove one, or start a new entry with "- ".`);
      else own.set(key, entry);
    }
    return new Map([...merged, ...own]);
  }

  private hint(known: readonly string[]): string {
    return ` Check its indentation; the keys here include ${known.slice(0, 8).join(', ')}.`;
  }
}
