import type { SiteConfig } from '@larmor/config';
import { join } from 'node:path';
import { Piscina } from 'piscina';

// The services of one process share their threads, since each thread has a heap of its own and the cores are the same.
let shared: { threads: Piscina; users: number } | undefined;

/** Runs the default export of `NAME.worker.ts`, which the build puts beside the main bundle. */
export class ThreadPool<Task, Result> {
  private readonly filename: string;
  private readonly pool: NonNullable<typeof shared>;

  constructor(name: string, config: SiteConfig) {
    this.filename = join(__dirname, `${name}.worker.js`);
    this.pool = shared ??= { threads: startThreads(this.filename, config), users: 0 };
    this.pool.users++;
  }

  run(task: Task): Promise<Result> {
    return this.pool.threads.run(task, { filename: this.filename }) as Promise<Result>;
  }

  async destroy(): Promise<void> {
    if (--this.pool.users > 0) return;
    shared = undefined;
    await this.pool.threads.destroy();
  }
}

function startThreads(filename: string, config: SiteConfig): Piscina {
  return new Piscina({
    filename,
    workerData: config,
    minThreads: 1,
    maxThreads: config.tuning.threads,
    // A new thread takes a second or two to load and compile its code.
    idleTimeout: 600_000,
    // The default lets each thread hold 48 MB of garbage.
    resourceLimits: { maxYoungGenerationSizeMb: 24 },
    // A thread blocked in Atomics.wait would not notice its idle connections closing.
    atomics: 'disabled',
  });
}
