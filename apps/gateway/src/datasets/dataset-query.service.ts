import { SiteSecret } from '@larmor/config';
import { badRequest, Problem, type NewQuery } from '@larmor/contracts';
import { discardQuery, queryProgress, queryResultKey, submitQuery, type QueryInput } from '@larmor/datasets';
import { requireUsableAliases } from '@larmor/dataset-engine';
import { Database } from '@larmor/db';
import { BlobStore } from '@larmor/storage';
import { Injectable, type OnModuleDestroy } from '@nestjs/common';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Caller } from '../access/caller';
import { DatasetService } from './dataset.service';

/** Hands a query to the dataset service and waits. */
@Injectable()
export class DatasetQueryService implements OnModuleDestroy {
  private isStopping = false;

  constructor(
    private readonly db: Database,
    private readonly blobs: BlobStore,
    private readonly secret: SiteSecret,
    private readonly datasets: DatasetService,
  ) {}

  onModuleDestroy(): void {
    this.isStopping = true;
  }

  /** Every query comes through here. `signal` says that the caller has gone, which stops the query. */
  async run(
    caller: Caller,
    query: NewQuery,
    signal: AbortSignal,
    send: (result: AsyncIterable<Buffer>, size: number) => Promise<void>,
  ): Promise<void> {
    const input: QueryInput = { ...query, datasets: [] };
    for (const { project_id: id, version, alias } of query.datasets)
      input.datasets.push({
        alias,
        versionId: (await this.datasets.version(caller, 'read data', { id, version })).row.id,
      });
    requireUsableAliases(query.datasets.map(({ alias }) => alias));

    const id = await this.db.inTransaction((tx) => submitQuery(tx, this.secret, caller.id, input));
    try {
      const size = await this.awaitResult(id, signal);
      if (size !== undefined) await send(await this.blobs.stream(queryResultKey(id)), size);
    } finally {
      await discardQuery(this.db, this.blobs, id);
    }
  }

  /** The result's size, or nothing if the caller has gone. */
  private async awaitResult(id: string, signal: AbortSignal): Promise<number | undefined> {
    for (
      const started = Date.now();
      !signal.aborted;
      await sleep(Math.min(500, 15 + (Date.now() - started) / 20))
    ) {
      const progress = await queryProgress(this.db, this.secret, id);
      if (progress.status === 'completed') return progress.size;
      if (progress.status === 'failed') throw badRequest(progress.error);
      if (this.isStopping) throw new Problem(503, 'The site is stopping. Try again.');
      if (progress.status === 'unanswered')
        throw new Problem(
          503,
          'The dataset service did not get to the query. It may be busy, or not running.',
        );
    }
    return undefined;
  }
}
