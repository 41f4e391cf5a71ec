// The config.json that a gear starts with.
import { safeName } from '@larmor/text';
import { inputsOf, type Manifest } from './manifest';
import { isObject, type JsonObject } from './typed-json';

/** Where a gear's files are, as the gear sees it. */
export const GEAR_FOLDER = '/flywheel/v0';

export interface InputFile {
  input: string;
  name: string;
  parent: { type: string; id: string };
  /** Flywheel's fw-gear package needs `file_id` and `version` here too. */
  object: JsonObject;
}

export interface JobFacts {
  id: string;
  config: JsonObject;
  destination: { type: string; id: string };
  files: InputFile[];
  /** The `info` of the destination and of each container above it, nearest first. */
  infos: JsonObject[];
  keyFor(readOnly: boolean): string;
}

/** Below the gear's folder. */
export function inputPath({ input, name }: Pick<InputFile, 'input' | 'name'>): string {
  return `input/${input}/${safeName(name)}`;
}

export function configFile(manifest: Manifest, job: JobFacts, folder = GEAR_FOLDER): JsonObject {
  const files = job.files.map((file) => {
    const location = { path: `${folder}/${inputPath(file)}`, name: safeName(file.name) };
    return [file.input, { base: 'file', hierarchy: file.parent, location, object: file.object }];
  });
  const keys = inputsOf(manifest, 'api-key').map(([name, input]) => [
    name,
    { base: 'api-key', key: job.keyFor(input['read-only'] ?? false) },
  ]);
  const contexts = inputsOf(manifest, 'context').map(([name]) => {
    const nearest = job.infos
      .map(({ context }) => context)
      .find((context) => isObject(context) && Object.hasOwn(context, name));
    return [
      name,
      { base: 'context', found: isObject(nearest), ...(isObject(nearest) && { value: nearest[name] }) },
    ];
  });
  return {
    config: job.config,
    inputs: Object.fromEntries([...files, ...keys, ...contexts]),
    destination: job.destination,
    job: { id: job.id },
  };
}
