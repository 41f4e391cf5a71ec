// The JSON Schemas in a manifest. Flywheel's are draft 4, with keys of its own mixed in.
import { regexExcess } from '@larmor/patterns';
import Ajv from 'ajv';
import { createContext, Script } from 'node:vm';
import { RE2JS } from 're2js';
import { GearError } from './gear-error';
import { GEAR_LIMITS } from './gear-limits';
import { isObject, withKeywords, type JsonObject } from './typed-json';

/** What is wrong with the value, as a clause such as "must be <= 3". */
export type ValueCheck = (value: unknown) => string | undefined;

const KEYWORDS =
  'type enum default optional description minimum maximum exclusiveMinimum exclusiveMaximum multipleOf pattern minLength maxLength items minItems maxItems'.split(
    ' ',
  );
const TYPE_ALIASES = new Map(
  Object.entries({
    str: 'string',
    int: 'integer',
    float: 'number',
    bool: 'boolean',
    list: 'array',
    dict: 'object',
  }),
);
const TEST = new Script('pattern.test(text)');

let ajv: Ajv | undefined;

/** Keywords and type names in their proper spelling. */
export function respellSchema(typed: JsonObject): JsonObject {
  const schema = withKeywords(typed, KEYWORDS);
  if (typeof schema.type !== 'string') return schema;
  const type = schema.type.trim().toLowerCase();
  return { ...schema, type: TYPE_ALIASES.get(type) ?? type };
}

export function compileCheck(schema: JsonObject): ValueCheck {
  ajv ??= new Ajv({
    strict: false,
    logger: false,
    addUsedSchema: false,
    validateFormats: false,
    multipleOfPrecision: 9,
    code: { regExp: Object.assign(boundedRegex, { code: 'boundedRegex' }) },
  });
  const modern = fromDraft4(schema);
  try {
    const validate = ajv.compile(modern);
    return (value) => {
      if (validate(value)) return undefined;
      const { instancePath = '', message, keyword, params } = validate.errors?.[0] ?? {};
      const choices =
        keyword === 'enum' && (params?.allowedValues as unknown[]).map((each) => JSON.stringify(each));
      return `${instancePath && `has at ${instancePath} a value that `}${choices ? `must be one of ${choices.join(', ')}` : message}`;
    };
  } catch (error) {
    if (error instanceof GearError) throw error;
    throw new GearError(
      `it is not a valid JSON Schema (${(error as Error).message.replace(/^schema is invalid: data\/?|,.*/g, '')})`,
    );
  } finally {
    ajv.removeSchema(modern);
  }
}

function fromDraft4({ id, $id, $schema, $async, ...schema }: JsonObject): JsonObject {
  if (typeof schema.required === 'boolean') delete schema.required;
  if (Array.isArray(schema.enum)) schema.enum = [...new Set(schema.enum)];
  for (const [exclusive, bound] of [
    ['exclusiveMinimum', 'minimum'],
    ['exclusiveMaximum', 'maximum'],
  ] as const) {
    if (typeof schema[exclusive] === 'boolean')
      schema[exclusive] = schema[exclusive] ? schema[bound] : undefined;
  }
  return isObject(schema.items) ? { ...schema, items: fromDraft4(schema.items) } : schema;
}

/** In linear time where RE2 can run it, and otherwise, as for look-around, under a time limit. */
function boundedRegex(source: string): { test(text: string): boolean; toString(): string } {
  const toString = (): string => source;
  const excess = regexExcess(source);
  if (excess) throw new GearError(`its pattern is not usable: ${excess}`);
  try {
    const linear = RE2JS.compile(source);
    return { test: (text) => linear.test(text), toString };
  } catch {
    const context = createContext({ pattern: new RegExp(source) });
    const test = (text: string): boolean => {
      try {
        return TEST.runInContext(Object.assign(context, { text }), {
          timeout: GEAR_LIMITS.patternMs,
        }) as boolean;
      } catch {
        throw new GearError(
          `The gear's pattern ${source} took more than ${GEAR_LIMITS.patternMs} ms to match.`,
        );
      }
    };
    return { test, toString };
  }
}
