// A gear's manifest.json. Keys that Larmor has no use for are kept, since the gear may read them.
import { didYouMean } from '@larmor/text';
import { GearError } from './gear-error';
import { GEAR_LIMITS } from './gear-limits';
import { isObject, parseJsonObject, withKeywords, type JsonObject } from './typed-json';
import { compileCheck, respellSchema } from './value-check';

export interface GearInput extends JsonObject {
  base: 'file' | 'api-key' | 'context';
  optional?: boolean;
  'read-only'?: boolean;
}

export interface Manifest extends JsonObject {
  name: string;
  version: string;
  label: string;
  description: string;
  config: Record<string, JsonObject>;
  inputs: Record<string, GearInput>;
  command?: string;
  environment?: Record<string, string>;
  capabilities?: string[];
  custom?: { 'gear-builder'?: { image?: string; category?: string }; 'docker-image'?: string };
}

const KEYS =
  'name label description version author license url source config inputs command environment capabilities custom'.split(
    ' ',
  );
const BASES = ['file', 'api-key', 'context'];

/** What an input can ask of a file. */
export const FILE_PROPERTIES = [
  'name',
  'type',
  'size',
  'mimetype',
  'modality',
  'tags',
  'classification',
  'info',
] as const;

export function parseManifest(text: string, fileName = 'manifest.json'): Manifest {
  if (Buffer.byteLength(text) > GEAR_LIMITS.manifestBytes)
    throw new GearError(`${fileName}: It is larger than 1 MB.`);
  const document = parseJsonObject(text, fileName);
  try {
    // Flywheel's exchange wraps a manifest in a document about it.
    return readManifest(
      withKeywords(!document.name && isObject(document.gear) ? document.gear : document, KEYS),
    );
  } catch (error) {
    throw error instanceof GearError ? new GearError(`${fileName}: ${error.message}`) : error;
  }
}

export function imageOf({ custom }: Manifest): string | undefined {
  return custom?.['gear-builder']?.image || custom?.['docker-image'] || undefined;
}

export function categoryOf({ custom }: Manifest): string {
  return custom?.['gear-builder']?.category?.trim().toLowerCase() || 'utility';
}

export function inputsOf({ inputs }: Manifest, base: GearInput['base']): [string, GearInput][] {
  return Object.entries(inputs).filter(([, input]) => input.base === base);
}

export function needsNetwork(manifest: Manifest): boolean {
  return manifest.capabilities?.includes('networking') || inputsOf(manifest, 'api-key').length > 0;
}

export function constraintsOf(input: GearInput): [(typeof FILE_PROPERTIES)[number], JsonObject][] {
  return FILE_PROPERTIES.filter((property) => isObject(input[property])).map((property) => [
    property,
    input[property] as JsonObject,
  ]);
}

function readManifest(typed: JsonObject): Manifest {
  const text = (key: string, form: RegExp, rule: string): string => {
    const value = typeof typed[key] === 'number' ? String(typed[key]) : typed[key];
    if (value === undefined)
      throw new GearError(
        `It has no "${key}".${didYouMean(key, Object.keys(typed)).replace('Did you mean', 'Is it misspelt as')}`,
      );
    if (typeof value !== 'string' || !form.test(value.trim()))
      throw new GearError(`"${key}" must be ${rule}.`);
    return value.trim();
  };
  const name = text(
    'name',
    /^[a-z\d][\w.-]{0,99}$/i,
    'up to 100 letters, digits, hyphens, dots and underscores',
  );
  return {
    ...typed,
    name,
    version: text(
      'version',
      /^[^\s:/\\]{1,100}$/,
      'text of up to 100 characters, with no space, colon or slash',
    ),
    label: typed.label ? text('label', /^.{1,200}$/s, 'text of up to 200 characters') : name,
    description: typed.description ? text('description', /^/, 'text') : '',
    command: typed.command ? text('command', /\S/, 'a command line') : undefined,
    config: eachEntry(typed, 'config', (option) => checked(respellSchema(asObject(option)))),
    inputs: eachEntry(typed, 'inputs', readInput),
    environment: eachEntry(typed, 'environment', readVariable),
    capabilities: [typed.capabilities ?? []].flat().map((each) => String(each).toLowerCase()),
    custom: readCustom(typed.custom),
  };
}

function eachEntry<T>(
  manifest: JsonObject,
  key: string,
  read: (value: unknown, name: string) => T,
): Record<string, T> {
  const entries = manifest[key] ?? {};
  if (!isObject(entries)) throw new GearError(`"${key}" must be an object, by name.`);
  return Object.fromEntries(
    Object.entries(entries).map(([name, value]) => {
      try {
        return [name, read(value, name)];
      } catch (error) {
        throw error instanceof GearError ? new GearError(`${key}.${name}: ${error.message}.`) : error;
      }
    }),
  );
}

function asObject(value: unknown): JsonObject {
  if (!isObject(value)) throw new GearError('it must be an object');
  return value;
}

function checked(schema: JsonObject): JsonObject {
  compileCheck(schema);
  return withFlags(schema, 'optional');
}

/** A flag in quotes would otherwise count as true whatever it says, or as false, which drops a restriction. */
function withFlags(object: JsonObject, ...keys: string[]): JsonObject {
  const flags = keys.flatMap((key) => {
    if (object[key] === undefined) return [];
    if (!/^(true|false)$/i.test(String(object[key]))) throw new GearError(`"${key}" must be true or false`);
    return [[key, /^true$/i.test(String(object[key]))]];
  });
  return { ...object, ...Object.fromEntries(flags) };
}

function readInput(value: unknown, name: string): GearInput {
  if (!/^[^/\\\p{Cc}]{1,100}$/u.test(name) || /^\.\.?$/.test(name))
    throw new GearError('its name must be fit for a folder');
  const input = withFlags(
    withKeywords(asObject(value), ['base', 'optional', 'read-only', ...FILE_PROPERTIES]),
    'optional',
    'read-only',
  );
  const base = String(input.base).trim().toLowerCase();
  if (!BASES.includes(base)) throw new GearError(`"base" must be one of ${BASES.join(', ')}`);
  if (typeof input.type === 'string' && base === 'file') input.type = { enum: [input.type] };
  for (const [property, schema] of constraintsOf(input as GearInput))
    input[property] = checked(respellSchema(schema));
  return { ...input, base } as GearInput;
}

function readVariable(value: unknown, name: string): string {
  if (!/^[^=-][^=]*$/.test(name)) throw new GearError('that cannot be the name of a variable');
  if (typeof value === 'object') throw new GearError('it must be text');
  return String(value);
}

function readCustom(value: unknown): Manifest['custom'] {
  if (!isObject(value)) return undefined;
  const custom = withKeywords(value, ['gear-builder', 'docker-image']);
  const builder = withKeywords(isObject(custom['gear-builder']) ? custom['gear-builder'] : {}, [
    'image',
    'category',
  ]);
  for (const image of [builder.image, custom['docker-image']]) {
    if (image && (typeof image !== 'string' || !/^\w[\w./:@+-]*$/.test(image)))
      throw new GearError(`custom: ${JSON.stringify(image)} is not the name of an image.`);
  }
  if (builder.category && typeof builder.category !== 'string')
    throw new GearError('custom: "category" must be text.');
  return { ...custom, 'gear-builder': builder };
}
