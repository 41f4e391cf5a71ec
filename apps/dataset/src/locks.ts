// Who goes when: within this process, and among all replicas.
import { tryAsOnlyWriter } from '@larmor/datasets';
import type { Database } from '@larmor/db';
import { setTimeout as sleep } from 'node:timers/promises';

const RETRY_MS = 250;

/** Lets only so many pieces of work run at once, in the order that they came. */
export class Semaphore {
  private readonly waiting: (() => void)[] = [];

  constructor(private free: number) {}

  async take<T>(work: () => Promise<T>): Promise<T> {
    if (this.free > 0) this.free--;
    else await new Promise<void>((resolve) => this.waiting.push(resolve));
    try {
      return await work();
    } finally {
      const next = this.waiting.shift();
      if (next) next();
      else this.free++;
    }
  }
}

/** One at a time, since a render takes much memory and its lock takes a connection. */
const writers = new Semaphore(1);

/** Waits until `tryAsOnlyWriter` succeeds. */
export async function asOnlyWriter(
  db: Database,
  projectIds: string[],
  work: (requireLock: () => Promise<unknown>) => Promise<void>,
): Promise<void> {
  const attempt = (): Promise<boolean> => tryAsOnlyWriter(db, projectIds, work);
  while (!(await writers.take(attempt))) await sleep(RETRY_MS * (1 + Math.random()));
}
