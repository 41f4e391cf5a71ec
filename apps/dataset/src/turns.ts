// Who goes when: within this process, and among all replicas.
import type { Database } from '@larmor/db';
import { setTimeout as sleep } from 'node:timers/promises';

const RETRY_MS = 250;
const WATCH_MS = 500;

/** Lets only so many pieces of work run at once, in the order that they came. */
export class Turns {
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
const writers = new Turns(1);

/**
 * Runs `work` as the only writer of these projects' datasets. The lock goes with its connection if the process dies.
 * `work` is given a check, which rejects once the lock has been lost.
 */
export async function asOnlyWriter(
  db: Database,
  projectIds: string[],
  work: (requireLock: () => Promise<unknown>) => Promise<void>,
): Promise<void> {
  const names = projectIds.map((id) => `dataset ${id}`);
  const attempt = (): Promise<boolean> =>
    db.inTransaction(async (tx) => {
      const locks = await tx.$queryRaw<{ held: boolean }[]>`
          SELECT pg_try_advisory_xact_lock(hashtextextended(name, 0)) AS held FROM unnest(${names}::text[]) AS name`;
      if (locks.some(({ held }) => !held)) return false;
      await work(() => tx.$executeRaw`SELECT`);
      return true;
    });
  while (!(await writers.take(attempt))) await sleep(RETRY_MS * (1 + Math.random()));
}

/** Aborts the signal that `work` is given once `isWanted` says no, or rejects. */
export async function whileWanted<T>(
  isWanted: () => Promise<boolean>,
  work: (signal: AbortSignal) => Promise<T>,
): Promise<T> {
  const [unwanted, ended] = [new AbortController(), new AbortController()];
  async function watch(): Promise<void> {
    do await sleep(WATCH_MS, undefined, { signal: ended.signal });
    while (await isWanted());
    throw new Error('The work was called off.');
  }
  watch().catch((error: unknown) => unwanted.abort(error));
  return work(unwanted.signal).finally(() => ended.abort());
}
