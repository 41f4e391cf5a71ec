// Spreads a run's files over every core, in batches, and hands back the outcomes in source order.
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { Piscina } from 'piscina';
import { DraftWriter } from './draft-writer';
import type { Outcome, RunSetup, SourceFile } from './run-items';

const BATCH_FILES = 100;
const BATCH_BYTES = 16 * 2 ** 20;
/** Bounds the drafts that wait behind one slow file. */
const BATCHES_AHEAD_PER_THREAD = 16;

export class DraftPool {
  private readonly batches: SourceFile[][] = [];
  private readonly running: Promise<Outcome[]>[] = [];
  private readonly threads = availableParallelism();
  private lastBatchBytes = 0;
  private started = 0;
  private pool?: Piscina;

  constructor(private readonly setup: RunSetup) {}

  /** Threads start as soon as there is more than one batch, so they are ready by the time the listing is. */
  add(file: SourceFile): void {
    const last = this.batches.at(-1);
    if (last && last.length < BATCH_FILES && this.lastBatchBytes + file.size <= BATCH_BYTES) {
      last.push(file);
      this.lastBatchBytes += file.size;
      return;
    }
    this.batches.push([file]);
    this.lastBatchBytes = file.size;
    if (last || file.size > BATCH_BYTES) {
      const { threads, setup } = this;
      const filename = join(__dirname, 'deid-run.worker.js');
      this.pool ??= new Piscina({
        filename,
        name: 'writeDrafts',
        workerData: setup,
        minThreads: threads,
        maxThreads: threads,
        // Nearly all that a thread allocates dies with its file, so it is collected less often.
        resourceLimits: { maxYoungGenerationSizeMb: 96 },
      });
    }
  }

  /** Ends early once `signal` aborts. */
  async *outcomes(signal: AbortSignal): AsyncGenerator<[SourceFile[], Outcome[]]> {
    let wake = (): void => undefined;
    signal.addEventListener('abort', () => wake());
    for (const batch of this.batches) {
      if (signal.aborted) return;
      this.startBatches();
      const outcomes = await new Promise<Outcome[] | void>((resolve) => {
        wake = resolve;
        void this.running.shift()!.then(resolve);
      });
      // Signals are only delivered between turns of the event loop.
      await setImmediate();
      if (!outcomes || signal.aborted) return;
      yield [batch, outcomes];
    }
  }

  async close(): Promise<void> {
    await this.pool?.destroy();
  }

  private startBatches(): void {
    while (
      this.started < this.batches.length &&
      this.running.length < this.threads * BATCHES_AHEAD_PER_THREAD
    ) {
      const batch = this.batches[this.started++]!;
      const outcomes = this.pool
        ? (this.pool.run(batch) as Promise<Outcome[]>)
        : new DraftWriter(this.setup).writeAll(batch);
      const failAll = ({ code, name }: NodeJS.ErrnoException): Outcome[] =>
        batch.map(() => ({
          status: 'failed',
          code: 'internal-error',
          reason: `The thread that was working on it stopped (${code ?? name}).`,
        }));
      this.running.push(outcomes.catch(failAll));
    }
  }
}
