// The folder that a gear sees as /flywheel.
import { GearError, inputPath, inputsOf, type JsonObject, type Manifest } from '@larmor/gears';
import { execFile } from 'node:child_process';
import { createHash } from 'node:crypto';
import { chmod, copyFile, mkdir, rm, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { promisify } from 'node:util';
import { create, extract } from 'tar';

type Content = AsyncIterable<Uint8Array>;

export interface Provisions {
  manifest: Manifest;
  config: JsonObject;
  /** The gear's own files, as `packFolder` makes them. */
  folder?: () => Promise<Content>;
  inputs: { input: string; name: string; hash?: string; open(): Promise<Content> }[];
}

const WRITABLE = ['input', 'output', 'work'];
const PER_JOB = [...WRITABLE, 'config.json'];

export function gearFolderIn(workspace: string): string {
  return join(workspace, 'v0');
}

/** The same files give the same bytes. */
export function packFolder(folder: string): AsyncIterable<Buffer> {
  const filter = (path: string): boolean => ![...PER_JOB, '.git'].includes(path.replace(/^\.\//, ''));
  return create({ cwd: folder, portable: true, noMtime: true, strict: true, jobs: 1, filter }, ['.']);
}

/** Only `workspace` itself keeps other users out, since in a container the gear may be any user. */
export async function fillWorkspace(
  workspace: string,
  { manifest, config, folder, inputs }: Provisions,
  signal?: AbortSignal,
): Promise<void> {
  const root = gearFolderIn(workspace);
  await mkdir(root, { recursive: true });
  // Links are left to point where they like: nothing is written through one, and outside a sandbox the gear is trusted.
  if (folder)
    await pipeline(
      await folder(),
      extract({ cwd: root, preserveOwner: false, strict: true, filter: isPlain }),
      { signal },
    );
  for (const name of [...PER_JOB, 'manifest.json'])
    await rm(join(root, name), { recursive: true, force: true });
  await writeFile(join(root, 'manifest.json'), JSON.stringify(manifest, null, 2));
  await writeFile(join(root, 'config.json'), JSON.stringify(config, null, 2));
  for (const name of WRITABLE) await openFolder(join(root, name));

  for (const input of inputs) {
    const path = join(root, inputPath(input));
    await openFolder(dirname(path));
    const hash = createHash('sha256');
    async function* hashed(): Content {
      for await (const chunk of await input.open()) {
        hash.update(chunk);
        yield chunk;
      }
    }
    await writeFile(path, hashed(), { signal });
    if (input.hash && hash.digest('hex') !== input.hash)
      throw new GearError(`The file for the input "${input.input}" does not match its checksum.`);
  }
  if (folder && inputsOf(manifest, 'api-key').length > 0) await provideSdk(workspace);
}

export async function removeWorkspace(workspace: string): Promise<void> {
  const remove = (): Promise<void> => rm(workspace, { recursive: true, force: true, maxRetries: 2 });
  // A gear may leave folders that nobody can enter.
  await remove().catch(() => promisify(execFile)('chmod', ['-R', 'u+rwX', workspace]).then(remove));
}

function isPlain(_path: string, entry: object): boolean {
  return 'type' in entry && ['File', 'Directory', 'SymbolicLink', 'Link'].includes(String(entry.type));
}

async function openFolder(path: string): Promise<void> {
  await mkdir(path);
  await chmod(path, 0o777);
}

/** So that a gear in JavaScript can import 'larmor' without carrying it. */
async function provideSdk(workspace: string): Promise<void> {
  const folder = join(workspace, 'node_modules', 'larmor');
  await mkdir(folder, { recursive: true });
  await copyFile(join(__dirname, 'sdk.js'), join(folder, 'index.js'));
}
