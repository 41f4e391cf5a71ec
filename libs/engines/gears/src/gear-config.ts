// The values of a gear's options.
import { didYouMean } from '@larmor/text';
import { GearError } from './gear-error';
import type { Manifest } from './manifest';
import type { JsonObject } from './typed-json';
import { compileCheck } from './value-check';

/** Checked, and with defaults filled in. Text is read as the option's type, so that `K=V` can be passed as typed. */
export function resolveConfig({ name: gear, config }: Manifest, given: JsonObject): JsonObject {
  const options = new Map(Object.entries(config));
  const values = new Map(Object.entries(given));
  const problems = [...values.keys()]
    .filter((name) => !options.has(name))
    .map((name) => `${gear} has no option "${name}".${didYouMean(name, options.keys())}`);

  const resolved = [...options].flatMap(([name, schema]) => {
    const value = asTypeOf(schema, values.get(name)) ?? schema.default;
    if (value === undefined || value === null) {
      if (!schema.optional && value === undefined) problems.push(`The option "${name}" needs a value.`);
      return [];
    }
    const problem = compileCheck(schema)(value);
    if (problem) problems.push(`The option "${name}" ${problem}.`);
    return [[name, value]];
  });
  if (problems.length > 0) throw new GearError(problems.join(' '));
  return Object.fromEntries(resolved) as JsonObject;
}

/** Defaults that their own schema refuses, and so cannot be relied on. */
export function unusableDefaults({ config }: Manifest): string[] {
  return Object.entries(config).flatMap(([name, schema]) => {
    const problem =
      schema.default !== undefined && schema.default !== null && compileCheck(schema)(schema.default);
    return problem ? `The default of the option "${name}" ${problem}.` : [];
  });
}

function asTypeOf(schema: JsonObject, value: unknown): unknown {
  const choices = Array.isArray(schema.enum) ? schema.enum : [];
  const types = schema.type ? [schema.type].flat() : choices.map((choice) => typeof choice);
  if (typeof value !== 'string' || types.length === 0 || types.includes('string')) return value;
  if (types.includes('boolean') && /^(true|false)$/i.test(value)) return /^true$/i.test(value);
  if (/^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(value) && Number.isFinite(Number(value)))
    return Number(value);
  try {
    return /^\s*[[{]/.test(value) ? JSON.parse(value) : value;
  } catch {
    return value;
  }
}
