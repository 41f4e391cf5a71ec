// Applies a job's .metadata.json to its containers and files.
import { containerChangeSchema, fileChangeSchema, LEVEL_FIELDS, type JsonObject } from '@larmor/contracts';
import { EDITED_FILE_FIELDS } from '@larmor/fields';
import { GearError, METADATA_FILE, type LevelMetadata } from '@larmor/gears';
import {
  fileNamed,
  liveContainer,
  updateContainer,
  updateFile,
  type ContainerRow,
  type FileRow,
  type HierarchyChange,
} from '@larmor/hierarchy';
import type { z } from 'zod';
import type { JobInput } from './tables';

export interface MetadataTargets {
  /** The destination, all above it, and the job's analysis if it has one. */
  containers: ContainerRow[];
  outputs: FileRow[];
  inputs: JobInput[];
}

const COMMON = ['info', 'tags', 'remove_tags'];
/** Its name says which file is meant. */
const FILE_FIELDS = [...EDITED_FILE_FIELDS.filter((name) => name !== 'name'), ...COMMON];
/** Flywheel's packages write these, and here they follow from the file or the timestamp. */
const DERIVED = ['size', 'mimetype', 'zip_member_count', 'timezone'];

/** A wrong value fails the job. What has nowhere to go is returned as warnings, since the outputs may have taken days. */
export async function applyMetadata(
  change: HierarchyChange,
  levels: LevelMetadata[],
  { containers, outputs, inputs }: MetadataTargets,
): Promise<string[]> {
  const warnings: string[] = [];
  const warn = (message: string): void => void warnings.push(`${METADATA_FILE}: ${message}`);

  function changeOf<T>(schema: z.ZodType<T>, where: string, fields: JsonObject, known: readonly string[]): T {
    for (const key of Object.keys(fields))
      if (!known.includes(key) && !DERIVED.includes(key))
        warn(`A gear cannot set "${key}" of ${where}, so that was left out.`);
    // Tags are added, so that gears that run side by side keep each other's.
    const given = Object.entries(fields).filter(([key, value]) => known.includes(key) && value !== null);
    const result = schema.safeParse(
      Object.fromEntries(
        given.map(([key, value]) => (key === 'tags' ? ['add_tags', value] : [key, respelled(key, value)])),
      ),
    );
    if (result.success) return result.data;
    const [{ path = [], message = '' } = {}] = result.error.issues;
    throw new GearError(
      `${METADATA_FILE}: "${path.join('.').replace('add_tags', 'tags')}" of ${where}: ${message}.`,
    );
  }

  for (const { level, fields, files } of levels) {
    const container = containers.findLast((each) => each.level === level);
    if (container && Object.keys(fields).length > 0) {
      // Renaming a project takes an admin, which a job never is.
      const known = [...(level === 'project' ? [] : ['label']), ...LEVEL_FIELDS[container.level], ...COMMON];
      await updateContainer(
        change,
        await liveContainer(change.tx, container.id),
        changeOf(containerChangeSchema, `the ${level}`, fields, known),
      );
    } else if (Object.keys(fields).length > 0) {
      warn(`This job has no ${level}, so what is said of one was left out.`);
    }

    for (const { name, fields: described } of files) {
      const output = outputs.find((each) => each.name === name);
      const file =
        (container && (await fileNamed(change.tx, container.id, name))) ??
        (output && (await fileNamed(change.tx, output.parentId, name)));
      const isStale =
        file &&
        file.id !== output?.id &&
        inputs.some(({ fileId, version }) => fileId === file.id && version !== file.version);
      if (!file) warn(`There is no file "${name}" in the ${level} or among the outputs.`);
      else if (isStale)
        warn(`"${name}" has a newer version than the one that the job read, so it was left as it is.`);
      else await updateFile(change, file, changeOf(fileChangeSchema, `"${name}"`, described, FILE_FIELDS));
    }
  }
  return warnings;
}

/** As Python tends to write them: a time with a space or no offset, and seconds with a fraction. */
function respelled(key: string, value: unknown): unknown {
  if (key === 'age' && typeof value === 'number') return Math.round(value);
  if (key !== 'timestamp' || typeof value !== 'string') return value;
  return value.replace(' ', 'T').replace(/T[\d:.]+$/, '$&Z');
}
