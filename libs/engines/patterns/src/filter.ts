import type { FieldType } from '@larmor/fields';
import { foldName } from '@larmor/text';
import { asNumber, asText, requireField, type Field, type FieldSet, type Values } from './fields';
import { explaining, PatternError, requireShort } from './pattern-error';
import { readTextPattern } from './text-pattern';
import { asInstant, parsePeriod } from './times';

export interface Filter {
  text: string;
  /** The full names of the fields that it reads. */
  fields: string[];
  /** How each of its patterns was read. */
  readings: string[];
  matches(values: Values): boolean;
}

interface Condition {
  field: Field;
  reading?: string;
  test(value: unknown): boolean;
}

/** Below, at or above zero as the value is below, at or above the operand. NaN if they do not compare. */
type Comparison = (value: unknown) => number;

const ORDERINGS: Record<string, (sign: number) => boolean> = {
  '=': (sign) => sign === 0,
  '<': (sign) => sign < 0,
  '>': (sign) => sign > 0,
  '<=': (sign) => sign <= 0,
  '>=': (sign) => sign >= 0,
};
const NEGATIONS: Record<string, string> = { '!=': '=', '!~': '=~' };
const TEXT_OPERATORS = ['=', '!=', '=~', '!~'];
const AMOUNT_OPERATORS = ['=', '!=', '<', '>', '<=', '>='];

const OPERATORS: Record<FieldType, string[]> = {
  text: TEXT_OPERATORS,
  list: TEXT_OPERATORS,
  number: AMOUNT_OPERATORS,
  size: AMOUNT_OPERATORS,
  time: AMOUNT_OPERATORS,
  any: [...AMOUNT_OPERATORS, '=~', '!~'],
};

function parseFilter(text: string, fields: FieldSet): Filter {
  const conditions = explaining(`The filter "${text.slice(0, 200)}"`, () => {
    requireShort(text);
    return text.split(' && ').map((part) => parseCondition(part, fields));
  });
  return {
    text,
    fields: conditions.map(({ field }) => field.name),
    readings: conditions.flatMap(({ reading }) => reading ?? []),
    matches: (values) => conditions.every(({ field, test }) => test(values(field.name))),
  };
}

/** A rule's includes and excludes. */
export class FilterSet {
  readonly includes: Filter[];
  readonly excludes: Filter[];

  constructor({ include = [], exclude = [] }: { include?: string[]; exclude?: string[] }, fields: FieldSet) {
    this.includes = include.map((text) => parseFilter(text, fields));
    this.excludes = exclude.map((text) => parseFilter(text, fields));
  }

  get all(): Filter[] {
    return [...this.includes, ...this.excludes];
  }

  /** `by` is the filter that decided, if one did. */
  decide(values: Values): { passes: boolean; by?: Filter } {
    const excluded = this.excludes.find((filter) => filter.matches(values));
    if (excluded) return { passes: false, by: excluded };
    const included = this.includes.find((filter) => filter.matches(values));
    return { passes: included !== undefined || this.includes.length === 0, by: included };
  }
}

/** One line for each filter with a pattern, saying how that was read. */
export function describeReadings(filters: Filter[]): string[] {
  const lines = filters.flatMap(({ text, readings }) =>
    readings.length > 0 ? `${text} is read as: ${readings.join('; ')}` : [],
  );
  return [...new Set(lines)];
}

export function unmatchedWarnings(filters: Filter[], matched: Iterable<string>): string[] {
  const unmatched = new Set(filters.map(({ text }) => text));
  for (const text of matched) unmatched.delete(text);
  return [...unmatched].map((text) => `The filter "${text}" matched no file.`);
}

function parseCondition(text: string, fields: FieldSet): Condition {
  const [, name, typedOperator, rest = ''] = /^([^=!<>]+)(=~|!~|!=|<=|>=|==|=|<|>)(.*)$/s.exec(text) ?? [];
  if (!name || !typedOperator)
    throw new PatternError('Write it as FIELD, an operator and a value, such as name=~*.dcm.');
  const field = requireField(fields, name);
  const operator = typedOperator === '==' ? '=' : typedOperator;
  if (!OPERATORS[field.type].includes(operator)) {
    throw new PatternError(
      `${operator} does not suit ${field.name}, which takes ${OPERATORS[field.type].join(' ')}.`,
    );
  }
  const positive = NEGATIONS[operator] ?? operator;
  const negated = positive !== operator;
  const membersOf = (value: unknown): unknown[] =>
    [value].flat().filter((member) => member !== null && member !== undefined);
  if (positive === '=' && /^null$/i.test(rest.trim()))
    return { field, test: (value) => (membersOf(value).length === 0) !== negated };

  const operand = rest.trim().replace(/^(["'])(.*)\1$/s, '$2');
  const pattern = positive === '=~' ? readTextPattern(operand) : undefined;
  const compare = pattern ? undefined : comparisonWith(operand, field, positive);
  const fits = (member: unknown): boolean =>
    pattern?.test(asText(member)) ?? ORDERINGS[positive]?.(compare?.(member) ?? NaN) ?? false;
  return {
    field,
    reading: pattern?.reading,
    test: (value) => value !== null && value !== undefined && membersOf(value).some(fits) !== negated,
  };
}

function comparisonWith(operand: string, { name, type }: Field, operator: string): Comparison {
  const number = type === 'size' ? parseSize(operand) : asNumber(operand);
  const period = parsePeriod(operand);
  const folded = foldName(name === 'ext' ? operand.replace(/^\./, '') : operand);
  const byNumber: Comparison = (value) => asNumber(value) - number;
  const byText: Comparison = (value) =>
    Number(foldName(asText(value)) > folded) - Number(foldName(asText(value)) < folded);
  const byTime: Comparison = (value) => {
    const instant = asInstant(value);
    return period && instant !== undefined
      ? Number(instant >= period.end) - Number(instant < period.start)
      : NaN;
  };

  if (type === 'text' || type === 'list') return byText;
  if (type === 'time' && !period)
    throw new PatternError(
      `"${operand}" is not a time. Write 2024, 2024-03, 2024-03-01 or 2024-03-01T09:30.`,
    );
  if (type === 'time') return byTime;
  if (type !== 'any' && Number.isNaN(number)) {
    throw new PatternError(
      `"${operand}" is not a ${type === 'size' ? 'size, such as 500KB or 1.5GB' : 'number, such as 2.5'}.`,
    );
  }
  if (type !== 'any') return byNumber;

  return (value) => {
    if (typeof value === 'number') return byNumber(value);
    // Only a whole date counts as one, so that the text 2024 or 123412 is compared as what it is.
    if (period && /^\d{4}[-/.]?\d\d[-/.]?\d\d/.test(asText(value)) && !Number.isNaN(byTime(value)))
      return byTime(value);
    return operator === '=' || Number.isNaN(number) ? byText(value) : byNumber(value);
  };
}

function parseSize(text: string): number {
  const [, amount, unit = ''] = /^([\d.]+) *([KMGT]?)(?:i?B)?$/i.exec(text) ?? [];
  return asNumber(amount) * 1024 ** ' KMGT'.indexOf(unit.toUpperCase() || ' ');
}
