// output/.metadata.json, by which a gear describes its outputs and changes what is around them.
import { didYouMean } from '@larmor/text';
import { GearError } from './gear-error';
import { isObject, parseJsonObject, type JsonObject } from './typed-json';

export const METADATA_FILE = '.metadata.json';

const LEVELS = ['project', 'subject', 'session', 'acquisition', 'analysis'];

/** Flywheel's older names for fields. */
const RENAMED = new Map(Object.entries({ metadata: 'info', code: 'label', instrument: 'modality' }));

export interface LevelMetadata {
  level: string;
  fields: JsonObject;
  files: { name: string; fields: JsonObject }[];
}

/** Checks the outline. Which fields a container or file has is for whoever stores them to say. */
export function parseOutputMetadata(text: string): LevelMetadata[] {
  return Object.entries(parseJsonObject(text, METADATA_FILE)).flatMap(([level, value]) =>
    readLevel(level, value),
  );
}

function readLevel(level: string, value: unknown): LevelMetadata[] {
  if (!LEVELS.includes(level))
    throw new GearError(
      `${METADATA_FILE}: "${level}" is not a level.${didYouMean(level, LEVELS) || ` The levels are ${LEVELS.join(', ')}.`}`,
    );
  if (!isObject(value)) throw new GearError(`${METADATA_FILE}: "${level}" must be an object.`);
  const { files = [], subject, ...fields } = value;
  if (!Array.isArray(files)) throw new GearError(`${METADATA_FILE}: "${level}.files" must be a list.`);
  return [
    { level, fields: renamed(fields), files: files.map((file) => readFile(level, file)) },
    ...(subject ? readLevel('subject', subject) : []),
  ];
}

function readFile(level: string, file: unknown): LevelMetadata['files'][number] {
  if (!isObject(file) || typeof file.name !== 'string')
    throw new GearError(`${METADATA_FILE}: each entry of "${level}.files" must be an object with a "name".`);
  const { name, ...fields } = file;
  return { name, fields: renamed(fields) };
}

function renamed(fields: JsonObject): JsonObject {
  return Object.fromEntries(Object.entries(fields).map(([key, value]) => [RENAMED.get(key) ?? key, value]));
}
