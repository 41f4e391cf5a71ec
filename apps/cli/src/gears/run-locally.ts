// `larmor gear run`: a gear on local files, laid out and limited as a site would, for its author.
import { readJobSettings } from '@larmor/config';
import { formatGearKey } from '@larmor/contracts';
import { looksLikeDicom, openFileSource, readHead, SNIFF_BYTES } from '@larmor/dicom';
import {
  BUILT_IN_GEARS,
  configFile,
  GearError,
  imageOf,
  InputResolver,
  inputsOf,
  METADATA_FILE,
  parseOutputMetadata,
  resolveConfig,
  type InputFile,
  type Manifest,
} from '@larmor/gears';
import { fileTypeOf, mimetypeOf } from '@larmor/intake';
import {
  builtInCommand,
  DockerRunner,
  fillWorkspace,
  findOutputs,
  gearFolderIn,
  launchOf,
  outOfTime,
  packFolder,
  readOutput,
  removeWorkspace,
  runAsProcess,
  runInBubblewrap,
  type Launch,
} from '@larmor/runners';
import { countOf, decodeText, didYouMean } from '@larmor/text';
import { randomUUID } from 'node:crypto';
import { createReadStream, existsSync, mkdtempSync, readFileSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { writeAtomically } from '../local/atomic-file';
import { requireReadable } from '../local/read-input';
import { asUsage, UsageError } from '../terminal/errors';
import { printResult, warn } from '../terminal/output';
import { assignmentsIn, readGear, requireRunnable } from './gear-source';
import type { LimitFlags } from './gears';

interface Flags extends LimitFlags {
  input?: string[];
  config?: string[];
  output: string;
  runner?: 'bubblewrap' | 'docker' | 'process';
}

export async function runLocally(path: string, flags: Flags): Promise<void> {
  const builtIn = existsSync(path) ? undefined : BUILT_IN_GEARS.find(({ name }) => name === path);
  const { manifest, folder } = builtIn ? { manifest: builtIn, folder: undefined } : await readGear(path);
  if (!builtIn) requireRunnable({ manifest, folder });
  const runner = builtIn ? 'process' : (flags.runner ?? (folder ? 'bubblewrap' : 'docker'));
  const image = imageOf(manifest);
  if (!builtIn && !(runner === 'docker' ? image : folder))
    throw new UsageError(
      `--runner ${runner} needs ${runner === 'docker' ? 'a manifest that names an image' : "the gear's folder"}.`,
    );
  const config = asUsage(GearError, () => resolveConfig(manifest, assignmentsIn('--config', flags.config)));
  const given = new Map(Object.entries(assignmentsIn('--input', flags.input)));
  const id = randomUUID();
  const destination = {
    type: inputsOf(manifest, 'file').some(([name]) => given.has(name)) ? 'acquisition' : 'session',
    id,
  };
  const files = await localInputs(manifest, given, destination);
  const facts = {
    id,
    config,
    destination,
    files,
    infos: [{ context: Object.fromEntries(given) }],
    keyFor: ownKey,
  };

  const settings = readJobSettings(process.env);
  const stop = new AbortController();
  const minutes = flags.timeLimit ?? settings.minutes;
  setTimeout(() => stop.abort(outOfTime(minutes)), minutes * 60_000).unref();
  for (const signal of ['SIGINT', 'SIGTERM'])
    process.once(signal, () => stop.abort(new GearError('The gear was stopped.')));
  const launch: Launch = {
    ...{ ...launchOf(manifest), ...(builtIn && { command: builtInCommand(builtIn.name) }) },
    ...{
      name: `larmor-job-${id}`,
      signal: stop.signal,
      memoryBytes: (flags.memoryLimit ?? settings.memoryMb) * 2 ** 20,
    },
    log: (output) => void process.stderr.write(output),
  };

  const home = mkdtempSync(join(resolve(settings.folder), 'larmor-job-'));
  const workspace = join(home, 'flywheel');
  try {
    await fillWorkspace(workspace, {
      manifest,
      config: configFile(manifest, facts, runner === 'process' ? gearFolderIn(workspace) : undefined),
      folder: folder && runner !== 'docker' ? async () => packFolder(folder) : undefined,
      inputs: files.map((file) => ({
        ...file,
        open: async () => createReadStream(given.get(file.input) ?? ''),
      })),
    });
    if (runner === 'process') await runAsProcess(launch, workspace);
    if (runner === 'bubblewrap')
      await runInBubblewrap(launch, workspace, { shown: settings.sandboxFolders, hidden: [] });
    if (runner === 'docker') {
      const docker = new DockerRunner(
        settings.docker ?? {
          host: process.env.DOCKER_HOST || 'unix:///var/run/docker.sock',
          network: 'host',
        },
      );
      await docker
        .run(launch, workspace, image ?? '')
        .finally(() => docker.discard(launch.name).catch(() => undefined));
    }
    await keepOutputs(workspace, flags.output);
  } finally {
    await removeWorkspace(home);
  }
}

async function localInputs(
  manifest: Manifest,
  given: Map<string, string>,
  parent: InputFile['parent'],
): Promise<InputFile[]> {
  const names = Object.keys(manifest.inputs);
  const stray = [...given.keys()].find((name) => !names.includes(name));
  if (stray) throw new UsageError(`--input: the gear has no input "${stray}".${didYouMean(stray, names)}`);
  const files: InputFile[] = [];
  for (const [input, { optional }] of inputsOf(manifest, 'file')) {
    const path = given.get(input);
    if (!path && optional) continue;
    if (!path) throw new UsageError(`The gear needs --input ${input}=FILE.`);
    const stats = requireReadable(path, `--input ${input}`);
    if (!stats.isFile())
      throw new UsageError(`--input ${input}: ${path} is not a file. An input is one file, so zip a folder.`);
    const name = basename(path);
    const source = await openFileSource(path);
    const type = looksLikeDicom(await readHead(source, SNIFF_BYTES).finally(source.close))
      ? 'dicom'
      : (fileTypeOf(name) ?? null);
    const object = {
      type,
      mimetype: mimetypeOf(name, type),
      modality: null,
      size: stats.size,
      tags: [],
      info: {},
      classification: {},
      file_id: randomUUID(),
      version: 1,
    };
    if (!new InputResolver(manifest).inputFor({ ...object, name }, input))
      warn(`A batch would not give ${name}, of type ${type ?? 'unknown'}, to the input "${input}".`);
    files.push({ input, name, parent, object });
  }
  return files;
}

/** Only one that was handed over on purpose: the saved login is not for a gear to have. */
function ownKey(): string {
  const { LARMOR_URL, LARMOR_API_KEY } = process.env;
  if (LARMOR_URL && LARMOR_API_KEY && URL.canParse(LARMOR_URL))
    return formatGearKey(LARMOR_URL, LARMOR_API_KEY);
  warn('The gear gets an empty API key. To give it one, set LARMOR_URL and LARMOR_API_KEY.');
  return '';
}

async function keepOutputs(workspace: string, folder: string): Promise<void> {
  const { outputs, warnings } = await findOutputs(workspace);
  warnings.forEach((message) => warn(message));
  for (const output of outputs) await writeAtomically(join(folder, output.name), readOutput(output));
  const names = outputs.map(({ name }) => name);
  if (names.includes(METADATA_FILE))
    parseOutputMetadata(decodeText(readFileSync(join(folder, METADATA_FILE))) || '{}');
  printResult({ path: folder, outputs: names, warnings }, () => [
    `The gear made ${countOf(names.length, 'file')}:`,
    ...names.map((name) => `  ${join(folder, name)}`),
  ]);
}
