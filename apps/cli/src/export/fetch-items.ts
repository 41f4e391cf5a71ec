// Fetches an export's pending items into a folder: small ones many to a request, large ones each as a stream.
import { readTar } from '@larmor/archive';
import { inBatches, inParallel } from '@larmor/concurrency';
import type { Export, ExportItem, ExportOutcome } from '@larmor/contracts';
import { decide, write, type Content, type ExternalStorage } from '@larmor/external-storage';
import { pagesOf, type LarmorClient } from '@larmor/sdk';
import { Readable } from 'node:stream';
import { Progress } from '../terminal/progress';

interface Wanted {
  item: ExportItem;
  size: number;
  planned: ExportOutcome;
}

const SMALL_BYTES = 1024 * 1024;
const BATCH = { files: 250, bytes: 32 * 1024 * 1024 };
const [REQUESTS_AT_ONCE, FILES_AT_ONCE] = [4, 8];

/** Returns how many failed. With no storage, which only a dry run has, every item counts as written. */
export async function fetchItems(
  client: LarmorClient,
  run: Export,
  storage: ExternalStorage | undefined,
  signal: AbortSignal,
): Promise<number> {
  const params = { id: run.id };
  const progress = run.options.dry_run
    ? undefined
    : new Progress('Exporting', { files: run.counts.pending, bytes: run.bytes.pending });
  const done = { files: 0, bytes: 0, failures: 0 };
  const outcomes: ExportOutcome[] = [];

  function settle({ size }: ExportItem, outcome: ExportOutcome): void {
    outcomes.push(outcome);
    Object.assign(done, {
      files: done.files + 1,
      bytes: done.bytes + size,
      failures: done.failures + Number(outcome.status === 'failed'),
    });
    progress?.update(done);
  }

  async function fetchBatch(folder: ExternalStorage, batch: Wanted[]): Promise<void> {
    const [only] = batch;
    if (only && only.item.size > SMALL_BYTES) {
      const { body } = await client.downloadExportItem({
        params: { ...params, item_id: only.item.id },
        signal,
      });
      const written = write(folder, only.item, (body ?? []) as Content, only.planned);
      return settle(only.item, await written.finally(() => body?.cancel().catch(() => undefined)));
    }
    const byName = new Map(batch.map((wanted) => [String(wanted.item.id), wanted]));
    const tar = bodyOf(
      await client.downloadExportItems({
        params,
        body: { item_ids: batch.map(({ item }) => item.id) },
        signal,
      }),
    );
    await inParallel(readTar(tar, SMALL_BYTES), FILES_AT_ONCE, async ({ path, head }) => {
      const wanted = byName.get(path);
      if (wanted && byName.delete(path))
        settle(wanted.item, await write(folder, wanted.item, [head], wanted.planned));
    });
    for (const { item } of byName.values())
      settle(item, { id: item.id, status: 'failed', code: 'not-sent', reason: 'The site did not send it.' });
  }

  try {
    for await (const items of pagesOf((page) =>
      client.listExportItems({ params, query: { ...page, status: 'pending' }, signal }),
    )) {
      const wanted: Wanted[] = [];
      try {
        await inParallel(items, FILES_AT_ONCE, async (item) => {
          signal.throwIfAborted();
          const planned = storage
            ? await decide(storage, item, run.options)
            : { id: item.id, status: 'done' as const };
          if (planned.status === 'done' && !run.options.dry_run)
            wanted.push({ item, size: item.size, planned });
          else settle(item, planned);
        });
        if (storage)
          await inParallel(batchesOf(wanted), REQUESTS_AT_ONCE, (batch) => fetchBatch(storage, batch));
      } finally {
        await client.reportExportOutcomes({ params, body: { outcomes: outcomes.splice(0) } });
      }
    }
  } finally {
    progress?.stop();
  }
  return done.failures;
}

function bodyOf({ body }: Response): Readable {
  return body ? Readable.fromWeb(body) : Readable.from([]);
}

async function* batchesOf(wanted: Wanted[]): AsyncGenerator<Wanted[]> {
  yield* wanted.filter(({ size }) => size > SMALL_BYTES).map((large) => [large]);
  yield* inBatches(
    wanted.filter(({ size }) => size <= SMALL_BYTES),
    BATCH,
  );
}
