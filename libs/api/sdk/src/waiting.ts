import type { RunStatus } from '@larmor/contracts';
import { pause } from './pause';

/** Of an import, an export, a pull or a dataset's task. */
export function hasEnded({ status }: { status: RunStatus }): boolean {
  return status !== 'pending' && status !== 'running';
}

/** Reads until `isDone`, often at first and then less, so that a short run is seen to end at once. */
export async function pollUntil<T>(
  read: () => Promise<T>,
  isDone: (value: T) => boolean,
  signal?: AbortSignal,
): Promise<T> {
  const started = Date.now();
  for (;;) {
    const asked = Date.now();
    const value = await read();
    if (isDone(value)) return value;
    const now = Date.now();
    await pause(Math.min(2000, Math.max(20, (now - started) / 20, (now - asked) * 3)), signal);
  }
}
