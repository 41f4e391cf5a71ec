// Work that takes too long for the shared threads, and whose input is too large to send at once.
import type { SiteConfig } from '@larmor/config';
import { once } from 'node:events';
import { join } from 'node:path';
import { MessageChannel, type MessagePort } from 'node:worker_threads';
import { Piscina } from 'piscina';

export interface Fed<Task> {
  task: Task;
  port: MessagePort;
}

/**
 * Runs `NAME.worker.ts` on a thread of its own, which asks for the pages of each feed with `pagesFrom`. An error in a
 * feed ends the thread, and is thrown on.
 */
export async function runOnOwnThread<Task, Result>(
  name: string,
  config: SiteConfig,
  task: Task,
  feeds: Record<string, AsyncIterator<unknown> | undefined>,
): Promise<Result> {
  const filename = join(__dirname, `${name}.worker.js`);
  const thread = new Piscina({
    filename,
    workerData: config,
    minThreads: 1,
    maxThreads: 1,
    atomics: 'disabled',
  });
  const { port1: ours, port2: port } = new MessageChannel();
  const feedFailure = new Promise<never>((_, reject) =>
    ours.on(
      'message',
      (feed: string) => void feeds[feed]?.next().then((page) => ours.postMessage(page), reject),
    ),
  );
  try {
    return await Promise.race([
      thread.run({ task, port }, { transferList: [port] as never }) as Promise<Result>,
      feedFailure,
    ]);
  } finally {
    ours.close();
    await thread.destroy();
  }
}

/** In the worker. Read one feed at a time. */
export async function* pagesFrom<Page>(port: MessagePort, feed: string): AsyncGenerator<Page> {
  for (;;) {
    port.postMessage(feed);
    const [next] = (await once(port, 'message')) as [IteratorResult<Page>];
    if (next.done) return;
    yield next.value;
  }
}
