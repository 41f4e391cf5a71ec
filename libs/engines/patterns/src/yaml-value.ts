// YAML as rule files need it: every scalar stays as typed, keys match in any spelling, and errors give the line.
import { didYouMean } from '@larmor/text';
import {
  isAlias,
  isMap,
  isNode,
  isScalar,
  isSeq,
  LineCounter,
  parseDocument,
  visit,
  type Alias,
  type Document,
  type Node,
} from 'yaml';
import { explaining, PATTERN_LIMITS, PatternError } from './pattern-error';
import { tooDeep, tooManyValues, yamlExcess } from './yaml-size';

interface YamlFile {
  name: string;
  targets: Map<Alias, Node | undefined>;
  lines: LineCounter;
  valuesRead: number;
}

const QUOTES_HINT = 'Check the indentation, and put quotes around a value that starts with { or *.';

/** In one pass, where `Alias.resolve` would walk the document for each. */
export function aliasTargets(document: Document): Map<Alias, Node | undefined> {
  const anchors = new Map<string, Node>();
  const targets = new Map<Alias, Node | undefined>();
  visit(document, (_, node) => {
    if (isAlias(node)) targets.set(node, anchors.get(node.source));
    else if (isNode(node) && node.anchor) anchors.set(node.anchor, node);
  });
  return targets;
}

export class YamlValue {
  private readonly node: Node | undefined;

  private constructor(
    private readonly file: YamlFile,
    node: unknown,
    private readonly offset: number,
    private readonly depth: number,
  ) {
    this.node = (isAlias(node) ? file.targets.get(node) : node) as Node | undefined;
    if (isAlias(node) && !this.node) this.refuse(`*${node.source} is read as a YAML alias. ${QUOTES_HINT}`);
    if (++file.valuesRead > PATTERN_LIMITS.fileValues) this.refuse(tooManyValues(PATTERN_LIMITS.fileValues));
    if (depth > PATTERN_LIMITS.fileDepth) this.refuse(tooDeep(PATTERN_LIMITS.fileDepth));
  }

  static parse(text: string, name: string): YamlValue {
    if (Buffer.byteLength(text) > PATTERN_LIMITS.fileBytes)
      throw new PatternError(`${name}: It is larger than 1 MB.`);
    if (/^\s*```/.test(text))
      throw new PatternError(`${name}:1: It starts with a Markdown fence. Remove the lines with \`\`\`.`);
    const lines = new LineCounter();
    // Text pasted from a web page or a word processor has no-break spaces where YAML needs plain ones.
    const plain = text.replace(/^[ \u00a0-]+|:\u00a0/gm, (spaces) => spaces.replaceAll('\u00a0', ' '));
    const excess = yamlExcess(plain, { values: PATTERN_LIMITS.fileValues, depth: PATTERN_LIMITS.fileDepth });
    if (excess) throw new PatternError(`${name}: ${excess}`);
    // The parser's own check for a repeated key compares each with every other.
    const options = { schema: 'failsafe', prettyErrors: false, uniqueKeys: false, lineCounter: lines };
    const document = parseDocument(plain, options);
    const [error] = document.errors;
    const root = new YamlValue(
      { name, targets: aliasTargets(document), lines, valuesRead: 0 },
      document.contents,
      error?.pos[0] ?? 0,
      0,
    );
    if (error) root.refuse(`This is not valid YAML: ${error.message}. ${QUOTES_HINT}`);
    return root;
  }

  get isList(): boolean {
    return isSeq(this.node);
  }

  get isMap(): boolean {
    return isMap(this.node);
  }

  get isEmpty(): boolean {
    return (
      !this.node ||
      (isScalar(this.node) && this.node.type === 'PLAIN' && /^(|~|null)$/i.test(String(this.node.value)))
    );
  }

  refuse(message: string): never {
    throw new PatternError(`${this.place}: ${message}`);
  }

  /** Gives this value's line to any PatternError from `check`. */
  checked<T>(check: () => T): T {
    return explaining(this.place, check);
  }

  text(): string {
    if (!isScalar(this.node))
      return this.refuse(`Text belongs here, not a ${this.isList ? 'list' : 'map'}. ${QUOTES_HINT}`);
    return String(this.node.value).trim();
  }

  boolean(): boolean {
    return ['true', 'yes', 'on'].includes(this.oneOf(['true', 'false', 'yes', 'no', 'on', 'off']));
  }

  oneOf<T extends string>(choices: readonly T[]): T {
    const choice = choices.find((each) => each === this.text().toLowerCase());
    return (
      choice ??
      this.refuse(`"${this.text()}" is not one of ${choices.join(', ')}.${didYouMean(this.text(), choices)}`)
    );
  }

  /** Anything that is not a list is a list of one. */
  list(): YamlValue[] {
    if (this.isEmpty) return [];
    return isSeq(this.node) ? this.node.items.map((item) => this.child(item, item)) : [this];
  }

  entries(): [key: string, value: YamlValue][] {
    if (!isMap(this.node))
      return this.refuse('Keys with values belong here, such as "include: name=~*.dcm".');
    const pairs = this.node.items.map(({ key, value }): [string, YamlValue] => [
      this.child(key, key).text(),
      this.child(value, key),
    ]);
    const seen = new Set<string>();
    for (const [key, value] of pairs)
      if (seen.size === seen.add(key).size) value.refuse(`"${key}" is given twice. Keys must be unique.`);
    const own = pairs.filter(([key]) => key !== '<<');
    const merged = pairs.flatMap(([key, value]) =>
      key === '<<' ? value.list().flatMap((each) => each.entries()) : [],
    );
    return [...new Map([...merged, ...own])];
  }

  /** The keys that have a value, each under its name in `known`. Letter case, `-` for `_` and a plural make no difference. */
  keys<Key extends string>(known: readonly Key[]): Map<Key, YamlValue> {
    const plain = (key: string): string =>
      key.toLowerCase().replace(/[-_ ]/g, '').replace('analysis', 'analyses').replace(/s$/, '');
    const found = new Map<Key, YamlValue>();
    for (const [typed, value] of this.entries()) {
      const key = known.find((each) => plain(each) === plain(typed));
      if (!key)
        return value.refuse(
          `There is no key "${typed}" here.${didYouMean(typed, known) || ` These are: ${known.join(', ')}.`}`,
        );
      if (found.has(key)) value.refuse(`"${typed}" repeats the key ${key}.`);
      if (!value.isEmpty) found.set(key, value);
    }
    return found;
  }

  private get place(): string {
    return `${this.file.name}:${this.file.lines.linePos(this.offset).line}`;
  }

  private child(node: unknown, locatedAt: unknown): YamlValue {
    return new YamlValue(
      this.file,
      node,
      (locatedAt as Node | null)?.range?.[0] ?? this.offset,
      this.depth + 1,
    );
  }
}
