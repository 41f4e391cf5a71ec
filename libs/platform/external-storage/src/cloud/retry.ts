import { setTimeout as sleep } from 'node:timers/promises';
import { mayPass, networkFault } from './faults';

/** Slower than this, an upload counts as stalled. */
const SLOWEST_BYTES_PER_MS = 16;

export class Retry {
  constructor(
    private readonly delaysMs: number[],
    private readonly silenceMs: number,
  ) {}

  /** `bytes` is how much the request sends, which earns it more time. */
  async run<T>(request: (signal: AbortSignal) => Promise<T>, bytes = 0): Promise<T> {
    for (let failures = 0; ; failures++) {
      try {
        return await this.inTime(request, bytes);
      } catch (error) {
        await this.waitOrThrow(error, failures);
      }
    }
  }

  async waitOrThrow(error: unknown, earlierFailures: number): Promise<void> {
    const delay = this.delaysMs[earlierFailures];
    if (delay === undefined || !mayPass(error)) throw error;
    await sleep(delay * (0.5 + Math.random()));
  }

  /** A connection that dies silently would otherwise be waited on for ever. */
  inTime<T>(request: (signal: AbortSignal) => Promise<T>, bytes = 0): Promise<T> {
    const controller = new AbortController();
    return new Promise((resolve, reject) => {
      const answer = request(controller.signal);
      const giveUp = (): void => {
        reject(networkFault('ETIMEDOUT'));
        controller.abort();
      };
      const timer = setTimeout(giveUp, this.silenceMs + bytes / SLOWEST_BYTES_PER_MS);
      answer.finally(() => clearTimeout(timer)).then(resolve, reject);
    });
  }
}

export const PATIENTLY = new Retry([100, 400, 1500, 4000, 8000], 60_000);

/** For when a person is waiting to hear whether the URL they typed works. */
export const BRIEFLY = new Retry([200], 8000);
