import { PATTERN_LIMITS } from './pattern-error';
import { YamlValue } from './yaml-value';

/** How each key of a rule, or each run option, is read. */
export type Readers<T> = { [Key in keyof T]-?: (value: YamlValue) => NonNullable<T[Key]> };

export interface RuleFileFormat<Rule, Options> {
  rule: Readers<Rule>;
  options: Readers<Options>;
  /** Throws PatternError for a rule, or a part of one, that cannot be used. */
  check(rule: Partial<Rule>): unknown;
}

export const asTextValue = (value: YamlValue): string => value.text();
export const asBoolean = (value: YamlValue): boolean => value.boolean();
export const asTextList = (value: YamlValue): string[] => value.list().map(asTextValue);

/** A list of rules, or a map with `rules:` and run options, or one rule by itself. */
export function readRuleFile<Rule extends object, Options extends object>(
  text: string,
  fileName: string,
  format: RuleFileFormat<Rule, Options>,
): { rules: Rule[]; options: Partial<Options> } {
  const root = YamlValue.parse(text, fileName);
  const hasOptions = root.isMap && root.entries().some(([key]) => /^rules?$/i.test(key));
  const { rules = root, ...options } = hasOptions
    ? readKeys<{ rules?: YamlValue }>(root, { ...format.options, rules: (value) => value })
    : {};
  const entries = hasOptions && rules === root ? [] : rules.list();
  if (entries.length === 0) root.refuse('It has no rules.');
  if (entries.length > PATTERN_LIMITS.rules) root.refuse(`It has more than ${PATTERN_LIMITS.rules} rules.`);
  return { rules: entries.map((entry) => readRule(entry, format)), options };
}

function readRule<Rule extends object>(
  entry: YamlValue,
  format: Omit<RuleFileFormat<Rule, object>, 'options'>,
): Rule {
  // Each part is checked by itself first, so that the error has its own line.
  for (const [key, value] of entry.keys(Object.keys(format.rule) as (keyof Rule & string)[])) {
    for (const part of value.isList ? value.list() : [value]) {
      const alone = { [key]: format.rule[key](part) } as Partial<Rule>;
      part.checked(() => format.check(alone));
    }
  }
  return readKeys<Rule>(entry, format.rule) as Rule;
}

function readKeys<T>(map: YamlValue, readers: Readers<T>): Partial<T> {
  const found = map.keys(Object.keys(readers) as (keyof T & string)[]);
  return Object.fromEntries([...found].map(([key, value]) => [key, readers[key](value)])) as Partial<T>;
}
