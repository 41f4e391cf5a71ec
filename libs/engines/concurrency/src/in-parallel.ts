/** Takes items only as fast as they are worked off. After a failure it starts no more, and waits for the rest. */
export async function inParallel<T>(
  items: AsyncIterable<T> | Iterable<T>,
  width: number,
  work: (item: T) => Promise<void>,
): Promise<void> {
  const queue = Symbol.asyncIterator in items ? items[Symbol.asyncIterator]() : items[Symbol.iterator]();
  const failures: unknown[] = [];
  async function worker(): Promise<void> {
    try {
      for (let next = await queue.next(); !next.done && failures.length === 0; next = await queue.next())
        await work(next.value);
    } catch (error) {
      failures.push(error);
    }
  }
  await Promise.all(Array.from({ length: width }, worker));
  if (failures.length === 0) return;
  await queue.return?.();
  throw failures[0];
}
