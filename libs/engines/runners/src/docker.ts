// Runs a gear's image through the Docker Engine API, which Podman serves too. Files are copied in and out, not
// mounted, so the engine need not share this process's folders, and leaves nothing there that root owns.
import { GEAR_FOLDER, GEAR_LIMITS, GearError } from '@larmor/gears';
import { symlink } from 'node:fs/promises';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { pipeline } from 'node:stream/promises';
import { create, extract, type ReadEntry } from 'tar';
import { commandInImage, outOfMemory, requireSuccess, RunnerLost, type Launch } from './launch';
import { registryHeaders } from './registry-auth';
import { ApiError, RemoteApi, unless } from './remote-api';
import { gearFolderIn } from './workspace';

export interface DockerSettings {
  /** unix:///PATH, or an http or https URL. */
  host: string;
  /** For gears that may use one. */
  network: string;
  /** A Docker config.json, whose `auths` open private registries. */
  authFile?: string;
}

/** Newer engines give only `errorDetail`. */
interface PullProgress {
  error?: string;
  errorDetail?: { message?: string };
}

const FRAME_HEADER_BYTES = 8;

export class DockerRunner {
  private readonly api: RemoteApi;

  constructor(private readonly settings: DockerSettings) {
    this.api = new RemoteApi(settings.host.replace(/^tcp:/, 'http:'));
  }

  async run(launch: Launch, workspace: string, image: string): Promise<void> {
    let started = false;
    try {
      await this.create(launch, image).catch(async (error) => {
        unless(404)(error);
        await this.pull(image, launch);
        await this.create(launch, image);
      });
      await this.copyIn(launch, workspace);
      await this.api.json('POST', `/containers/${launch.name}/start`, { signal: launch.signal });
      started = true;
      await this.follow(launch);
      await this.copyOut(launch, workspace);
    } catch (error) {
      launch.signal.throwIfAborted();
      if (!(error instanceof ApiError) && (error as NodeJS.ErrnoException).code !== 'ECONNRESET') throw error;
      const { message } = error as Error;
      throw started
        ? new RunnerLost(`The container was lost: ${message}.`)
        : new GearError(`Docker could not start ${image}: ${message}.`);
    }
  }

  /** Stops the container and deletes it with its volumes, if it is there. */
  async discard(name: string): Promise<void> {
    await this.api
      .json('DELETE', `/containers/${name}`, { query: { force: 'true', v: 'true' } })
      .catch(unless(404, 409));
  }

  private create(launch: Launch, image: string): Promise<unknown> {
    const json = {
      Image: image,
      Entrypoint: commandInImage(launch),
      Cmd: [],
      WorkingDir: GEAR_FOLDER,
      Labels: { 'larmor.job': launch.name },
      HostConfig: {
        NetworkMode: launch.network ? this.settings.network : 'none',
        Memory: launch.memoryBytes,
        MemorySwap: launch.memoryBytes,
        // The default of 64 MB is too little for PyTorch's data loaders. What is used counts as memory.
        ShmSize: launch.memoryBytes,
        PidsLimit: GEAR_LIMITS.processes,
        Init: true,
        SecurityOpt: ['no-new-privileges'],
        // The engine's default driver may be one that cannot be read back.
        LogConfig: { Type: 'json-file' },
        // Empty, whatever the image has there.
        Mounts: ['input', 'output'].map((name) => ({
          Type: 'volume',
          Target: `${GEAR_FOLDER}/${name}`,
          VolumeOptions: { NoCopy: true },
        })),
      },
    };
    return this.api.json('POST', '/containers/create', {
      query: { name: launch.name },
      json,
      signal: launch.signal,
    });
  }

  private async pull(image: string, { signal, log }: Launch): Promise<void> {
    log(Buffer.from(`[larmor] Pulling ${image}\n`));
    // With no tag, the engine would pull them all.
    const fromImage = /[:@][^/]+$/.test(image) ? image : `${image}:latest`;
    const progress = await this.api.open('POST', '/images/create', {
      query: { fromImage },
      headers: this.settings.authFile ? registryHeaders(this.settings.authFile, image) : {},
      signal,
    });
    // A pull that fails part-way has still answered 200.
    for await (const line of createInterface(progress)) {
      const { errorDetail, error = errorDetail?.message } = JSON.parse(line || '{}') as PullProgress;
      if (error) throw new ApiError(200, error);
    }
  }

  private async copyIn({ name, signal }: Launch, workspace: string): Promise<void> {
    const tar = create({ cwd: gearFolderIn(workspace), strict: true }, [
      'manifest.json',
      'config.json',
      'input',
      'output',
      'work',
    ]);
    await this.api.json('PUT', `/containers/${name}/archive`, { query: { path: GEAR_FOLDER }, tar, signal });
  }

  private async follow(launch: Launch): Promise<void> {
    const { name, signal } = launch;
    const frames = await this.api.open('GET', `/containers/${name}/logs`, {
      query: { follow: 'true', stdout: 'true', stderr: 'true' },
      signal,
    });
    for await (const output of withoutFrames(frames)) launch.log(output);
    const { StatusCode } = await this.api.json<{ StatusCode: number }>('POST', `/containers/${name}/wait`, {
      signal,
    });
    const { State } = await this.api.json<{ State: { OOMKilled: boolean } }>(
      'GET',
      `/containers/${name}/json`,
    );
    if (State.OOMKilled) throw outOfMemory(launch);
    requireSuccess(StatusCode);
  }

  private async copyOut({ name, signal }: Launch, workspace: string): Promise<void> {
    const cwd = gearFolderIn(workspace);
    const others: string[] = [];
    const filter = (path: string, entry: object): boolean => {
      if (!/^output(\/|$)/.test(path)) return false;
      const isWanted = ['File', 'Directory', 'Link'].includes((entry as ReadEntry).type);
      if (!isWanted && /^output\/(?!\.\.?$)[^/]+$/.test(path)) others.push(path);
      return isWanted;
    };
    const archive = await this.api.open('GET', `/containers/${name}/archive`, {
      query: { path: `${GEAR_FOLDER}/output` },
      signal,
    });
    await pipeline(archive, extract({ cwd, preserveOwner: false, strict: true, filter }), { signal });
    // Links to nowhere, so that these are reported as left out, as with any other runner.
    for (const path of others) await symlink('/nonexistent', join(cwd, path));
  }
}

/** Without a terminal, each piece of output has a header that ends in its length. */
export async function* withoutFrames(frames: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  let pending: Buffer = Buffer.alloc(0);
  let owed = 0;
  for await (const chunk of frames) {
    pending = Buffer.concat([pending, chunk]);
    while (owed > 0 ? pending.length > 0 : pending.length >= FRAME_HEADER_BYTES) {
      const piece = pending.subarray(0, owed || FRAME_HEADER_BYTES);
      pending = pending.subarray(piece.length);
      if (owed > 0) yield piece;
      owed = owed > 0 ? owed - piece.length : piece.readUInt32BE(4);
    }
  }
}
