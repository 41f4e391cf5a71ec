import { SiteSecret } from '@larmor/config';
import { DatasetFiles, RESULTS_PREFIX, UNFINISHED, type QueryInput } from '@larmor/datasets';
import { attachTables, readSteadily, type Attached } from '@larmor/dataset-engine';
import { Database } from '@larmor/db';
import { BlobStore, type BlobInfo } from '@larmor/storage';
import { Injectable } from '@nestjs/common';
import { createReadStream } from 'node:fs';
import { join } from 'node:path';
import { explainOrRetry, requireAttemptLeft } from './failure';
import { Sandbox } from './sandbox/sandbox';
import { Turns, whileWanted } from './turns';
import { inWorkFolder } from './work-folders';

/** The gateway has checked that the caller may read these versions. The query sees copies of them, and nothing else. */
@Injectable()
export class QueryService {
  private readonly turns: Turns;

  constructor(
    private readonly db: Database,
    private readonly blobs: BlobStore,
    private readonly secret: SiteSecret,
    private readonly files: DatasetFiles,
    private readonly sandbox: Sandbox,
  ) {
    this.turns = new Turns(sandbox.settings.queriesAtOnce);
  }

  async answer(id: string): Promise<void> {
    const where = { id, ...UNFINISHED };
    const [row] = await this.db.datasetQuery.updateManyAndReturn({
      where,
      data: { status: 'running', attempts: { increment: 1 } },
    });
    if (!row) return;
    const input = JSON.parse(this.secret.decrypt(row.input)) as QueryInput;
    const isWanted = async (): Promise<boolean> =>
      (await this.db.datasetQuery.updateMany({ where, data: { touchedAt: new Date() } })).count > 0;
    try {
      requireAttemptLeft(row.attempts);
      const {
        key,
        size,
        sha256: hash,
      } = await whileWanted(isWanted, (signal) =>
        this.turns.take(() => inWorkFolder((folder) => this.run(id, input, folder, signal))),
      );
      await this.db.datasetQuery.updateMany({ where, data: { status: 'completed', size, hash } });
      if ((await this.db.datasetQuery.count({ where: { id } })) === 0) await this.blobs.delete(key);
    } catch (error) {
      if (!(await isWanted())) return;
      const message = explainOrRetry(error, id, row.attempts);
      await this.db.datasetQuery.updateMany({
        where,
        data: { status: 'failed', error: this.secret.encrypt(message) },
      });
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
        async () => this.files.open(await this.files.stillReady(versionId)),
        (version) => attachTables(version, sql, join(folder, String(datasets.length))),
      );
      datasets.push({ alias, tables });
    }
    const output = join(folder, 'result');
    await this.sandbox.query({ datasets, sql, format, output }, folder, signal, input.timeout_seconds);
    // A purge may have come meanwhile.
    for (const { versionId } of input.datasets) await this.files.stillReady(versionId);
    return this.blobs.put(RESULTS_PREFIX + id, createReadStream(output));
  }
}
