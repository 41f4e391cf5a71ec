// Picks a job's runner and runs it, which leaves its outputs staged.
import { inParallel } from '@larmor/concurrency';
import { JobSettings, SiteConfig, SiteSecret } from '@larmor/config';
import { Database } from '@larmor/db';
import { BUILT_IN_GEARS, GearError, imageOf } from '@larmor/gears';
import {
  jobKey,
  manifestOf,
  recordedSiteAddress,
  recordJobWarnings,
  recordLaunch,
  requireOwnerStillMay,
  stageOutput,
  workOf,
  type GearRow,
  type RunnableJob,
  type RunnerName,
} from '@larmor/jobs';
import {
  builtInCommand,
  DockerRunner,
  fillWorkspace,
  findOutputs,
  gearFolderIn,
  KubernetesRunner,
  launchOf,
  readOutput,
  removeWorkspace,
  runAsProcess,
  runInBubblewrap,
  type Launch,
} from '@larmor/runners';
import { BlobStore } from '@larmor/storage';
import { describeError, log } from '@larmor/telemetry';
import { formatBytes } from '@larmor/text';
import { Injectable } from '@nestjs/common';
import { mkdir, statfs } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import type { Heartbeat } from './heartbeat';

const POD_POLL_MS = 1000;
const DISK_WATCH_MS = 200;
const DISK_RESERVE = { bytes: 2 ** 30, share: 0.1 };

@Injectable()
export class LaunchService {
  private readonly docker?: DockerRunner;
  private readonly kubernetes?: KubernetesRunner;

  constructor(
    private readonly db: Database,
    private readonly blobs: BlobStore,
    private readonly secret: SiteSecret,
    private readonly config: SiteConfig,
    private readonly settings: JobSettings,
  ) {
    this.docker = settings.docker && new DockerRunner(settings.docker);
    this.kubernetes =
      settings.kubernetes && new KubernetesRunner({ ...settings.kubernetes, pollMs: POD_POLL_MS });
  }

  /** Sets `job.runner`. */
  async launch(job: RunnableJob, heartbeat: Heartbeat): Promise<void> {
    const { signal, log } = heartbeat;
    const { id, gear } = job;
    await requireOwnerStillMay(this.db, job);
    const runner = (job.runner = this.runnerFor(gear));
    const siteUrl = this.settings.siteUrl ?? (await recordedSiteAddress(this.db));
    await recordLaunch(this.db, id, { runner, siteUrl });

    const workspace = this.workspaceOf(job);
    const work = await workOf(
      this.db,
      job,
      { secret: this.secret, url: siteUrl },
      runner === 'process' ? gearFolderIn(workspace) : undefined,
    );
    const launch: Launch = {
      ...launchOf(work.manifest),
      name: nameOf(job),
      signal,
      log,
      ...(gear.runner === 'built-in' && { command: builtInCommand(gear.name) }),
      memoryBytes: (gear.memoryMb ?? this.settings.memoryMb) * 2 ** 20,
    };
    const image = imageOf(work.manifest);
    if (runner === 'kubernetes') {
      const seconds = 60 * (gear.minutes ?? this.settings.minutes);
      return this.kubernetes?.run(launch, {
        jobId: id,
        siteUrl,
        image,
        seconds,
        credential: jobKey(this.secret, id, 'transfer'),
      });
    }

    // The gear can change its own folder's mode, but not that of the one around it.
    await mkdir(dirname(workspace), { mode: 0o700 });
    const { blobKey } = gear;
    const folder = blobKey && runner !== 'docker' ? () => this.blobs.stream(blobKey) : undefined;
    const inputs = work.inputs.map((input) => ({ ...input, open: () => this.blobs.stream(input.blobKey) }));
    const endGuard = guardDisk(this.settings.folder, (reason) => heartbeat.abort(reason));
    try {
      await fillWorkspace(workspace, { ...work, folder, inputs }, signal);
      if (runner === 'docker') await this.docker?.run(launch, workspace, image ?? '');
      else if (runner === 'process') await runAsProcess(launch, workspace);
      else
        await runInBubblewrap(launch, workspace, {
          shown: this.settings.sandboxFolders,
          hidden: this.siteFolders(),
        });
    } finally {
      endGuard();
    }

    const { outputs, warnings } = await findOutputs(workspace);
    await inParallel(outputs, 4, async (output) => {
      signal.throwIfAborted();
      await stageOutput(this.db, this.blobs, id, output.name, readOutput(output));
    });
    if (warnings.length > 0) await recordJobWarnings(this.db, id, warnings);
  }

  /** What it cannot clear is logged, since the job's outcome does not depend on it. */
  async cleanUp(job: RunnableJob): Promise<void> {
    const engine = job.runner === 'docker' || job.runner === 'kubernetes' ? this[job.runner] : undefined;
    for (const clearing of await Promise.allSettled([
      engine?.discard(nameOf(job)),
      removeWorkspace(dirname(this.workspaceOf(job))),
    ])) {
      if (clearing.status === 'rejected')
        log.warn(
          { job: job.id, stack: describeError(clearing.reason).stack },
          "could not clear away a job's container or folder",
        );
    }
  }

  private runnerFor(gear: GearRow): RunnerName {
    if (
      gear.runner === 'built-in' &&
      !BUILT_IN_GEARS.some(({ name, version }) => name === gear.name && version === gear.version)
    )
      throw new GearError(
        `This release of Larmor has another version of ${gear.name} built in. Choose that one.`,
      );
    if (gear.runner === 'process' && !this.settings.allowsProcesses)
      throw new GearError(
        'This site runs no gear as a plain process, because LARMOR_PROCESS_GEARS is false.',
      );
    if (gear.runner) return 'process';
    if (this.kubernetes) return 'kubernetes';
    if (this.docker && imageOf(manifestOf(gear))) return 'docker';
    if (gear.blobKey) return 'bubblewrap';
    throw new GearError(
      'The gear is an image, and this site has no container engine. Start it with LARMOR_DOCKER_HOST set, as to unix:///var/run/docker.sock.',
    );
  }

  private workspaceOf(job: RunnableJob): string {
    return join(resolve(this.settings.folder), nameOf(job), 'flywheel');
  }

  private siteFolders(): string[] {
    const { storage } = this.config;
    return [this.settings.folder, ...(storage.kind === 'folder' ? [dirname(storage.root)] : [])];
  }
}

function nameOf({ id }: RunnableJob): string {
  return `larmor-job-${id}`;
}

/**
 * A job's folder often shares a disk with the site's database and files, which must not find it full. Calls `abort`
 * when it nearly is, and returns what ends the watch.
 */
function guardDisk(folder: string, abort: (reason: GearError) => void): () => void {
  async function look(): Promise<void> {
    const { bsize, blocks, bavail } = await statfs(folder);
    const reserve = Math.min(DISK_RESERVE.bytes, blocks * bsize * DISK_RESERVE.share);
    if (bavail * bsize < reserve)
      abort(
        new GearError(
          `It was stopped, because the disk that jobs run on has less than ${formatBytes(reserve)} free. A site admin can choose another with LARMOR_JOB_FOLDER.`,
        ),
      );
  }
  const timer = setInterval(() => void look().catch(() => undefined), DISK_WATCH_MS);
  return () => clearInterval(timer);
}
