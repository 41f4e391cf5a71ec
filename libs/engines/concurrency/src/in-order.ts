import type { BatchLimits } from './batches';

/**
 * Works on several items at once, and gives the results in the items' order. An item counts against the limits until
 * its result has been used, so memory is bounded however slow one of them is. One that is too large is worked on alone.
 * However it ends, it waits for what it has started.
 */
export async function* inOrder<T extends { size: number }, Result>(
  items: AsyncIterable<T> | Iterable<T>,
  limits: BatchLimits,
  work: (item: T) => Promise<Result>,
): AsyncGenerator<Result> {
  const started: { size: number; result: Promise<Result> }[] = [];
  let bytes = 0;
  const oldest = (): Promise<Result> => {
    const { size, result } = started.shift()!;
    bytes -= size;
    return result;
  };
  try {
    for await (const item of items) {
      while (started.length > 0 && bytes + item.size > limits.bytes) yield oldest();
      const result = work(item);
      // It is awaited in its turn, and must not count as unhandled until then.
      result.catch(() => undefined);
      started.push({ size: item.size, result });
      bytes += item.size;
      if (started.length >= limits.files) yield oldest();
    }
    while (started.length > 0) yield oldest();
  } finally {
    if (started.length > 0) await Promise.allSettled(started.map(({ result }) => result));
  }
}
