// How an attempt at a task or a query is called off, tried again or given up.
import { Problem } from '@larmor/contracts';
import { DatasetError } from '@larmor/dataset-engine';
import { StorageError } from '@larmor/external-storage';
import { describeError, log } from '@larmor/telemetry';
import { setTimeout as sleep } from 'node:timers/promises';

/** Fewer than the bus allows an event, so that whoever waits is told before it would be parked. */
const MAX_ATTEMPTS = 3;
const WATCH_MS = 500;

export function requireAttemptLeft(attempts: number): void {
  if (attempts > MAX_ATTEMPTS)
    throw new DatasetError(`The service stopped during each of ${MAX_ATTEMPTS} attempts at this.`);
}

/** What to tell the user. An error that may pass is thrown on while attempts are left, so that the event is retried. */
export function explainOrRetry(error: unknown, id: string, attempts: number): string {
  if (error instanceof DatasetError || error instanceof Problem) return error.message;
  const mayPass = !(error instanceof StorageError) || error.code === 'unavailable';
  if (mayPass && attempts < MAX_ATTEMPTS) throw error;
  if (error instanceof StorageError) return `The dataset's storage could not be used. ${error.message}`;
  log.error({ id, error: describeError(error) }, 'gave up work on a dataset');
  return `The site could not do this. Its log has the cause, under ${id}.`;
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
