import { SiteSecret } from '@larmor/config';
import {
  completeQuery,
  DatasetFiles,
  failQuery,
  queryResultKey,
  requireStillReady,
  startQuery,
  touchQuery,
  type QueryInput,
} from '@larmor/datasets';
import { attachTables, readSteadily, type Attached } from '@larmor/dataset-engine';
import { Database } from '@larmor/db';
import { BlobStore, type BlobInfo } from '@larmor/storage';
import { Injectable } from '@nestjs/common';
import { createReadStream } from 'node:fs';
import { join } from 'node:path';
import { explainOrRetry, requireAttemptLeft, whileWanted } from './attempts';
import { Semaphore } from './locks';
import { Sandbox } from './sandbox/sandbox';
import { inWorkFolder } from './work-folders';

/** The gateway has checked that the caller may read these versions. The query sees copies of them, and nothing else. */
@Injectable()
export class QueryService {
  private readonly slots: Semaphore;

  constructor(
    private readonly db: Database,
    private readonly blobs: BlobStore,
    private readonly secret: SiteSecret,
    private readonly files: DatasetFiles,
    private readonly sandbox: Sandbox,
  ) {
    this.slots = new Semaphore(sandbox.settings.queriesAtOnce);
  }

  async answer(id: string): Promise<void> {
    const query = await startQuery(this.db, this.secret, id);
    if (!query) return;
    const isWanted = (): Promise<boolean> => touchQuery(this.db, id);
    try {
      requireAttemptLeft(query.attempts);
      const result = await whileWanted(isWanted, (signal) =>
        this.slots.take(() => inWorkFolder((folder) => this.run(id, query.input, folder, signal))),
      );
      await completeQuery(this.db, this.blobs, id, result);
    } catch (error) {
      if (await isWanted())
        await failQuery(this.db, this.secret, id, explainOrRetry(error, id, query.attempts));
    }
  }

  private async run(
    id: string,
    { sql, format, ...input }: QueryInput,
    folder: string,
    signal: AbortSignal,
  ): Promise<BlobInfo> {
    const datasets: Attached[] = [];
    for (const { versionId, alias } of input.datasets) {
      signal.throwIfAborted();
      const tables = await readSteadily(
        async () => this.files.open(await requireStillReady(this.db, versionId)),
        (version) => attachTables(version, sql, join(folder, String(datasets.length))),
      );
      datasets.push({ alias, tables });
    }
    const output = join(folder, 'result');
    await this.sandbox.query({ datasets, sql, format, output }, folder, signal, input.timeout_seconds);
    // A purge may have come meanwhile.
    for (const { versionId } of input.datasets) await requireStillReady(this.db, versionId);
    return this.blobs.put(queryResultKey(id), createReadStream(output));
  }
}
