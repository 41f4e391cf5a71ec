import { publish } from '@larmor/bus';
import { SiteSecret } from '@larmor/config';
import { badRequest, DATASET_LIMITS, Problem, type NewQuery } from '@larmor/contracts';
import { RESULTS_PREFIX, UNFINISHED, type QueryInput } from '@larmor/datasets';
import { requireUsableAliases } from '@larmor/dataset-engine';
import { Database, lockName } from '@larmor/db';
import { BlobStore } from '@larmor/storage';
import { Injectable, type OnModuleDestroy } from '@nestjs/common';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Caller } from '../access/caller';
import { DatasetService } from './dataset.service';

/** Long enough for a service that has scaled to zero to start. */
const SILENCE_MS = 300_000;

/** Hands a query to the dataset service and waits. Neither the SQL nor its result outlasts the request. */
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

    const id = await this.submit(caller.id, input);
    try {
      const size = await this.awaitResult(id, signal);
      if (size !== undefined) await send(await this.blobs.stream(RESULTS_PREFIX + id), size);
    } finally {
      // The row first, so that a result which arrives just now is deleted by the service.
      await this.db.datasetQuery.deleteMany({ where: { id } });
      await this.blobs.delete(RESULTS_PREFIX + id);
    }
  }

  private submit(ownerId: string, input: QueryInput): Promise<string> {
    return this.db.inTransaction(async (tx) => {
      await lockName(tx, `queries of ${ownerId}`);
      const where = { ownerId, ...UNFINISHED, touchedAt: { gt: new Date(Date.now() - SILENCE_MS) } };
      if ((await tx.datasetQuery.count({ where })) >= DATASET_LIMITS.queriesPerUser)
        throw new Problem(
          429,
          `You have ${DATASET_LIMITS.queriesPerUser} queries under way. Wait for one to end.`,
        );
      const { id } = await tx.datasetQuery.create({
        data: { ownerId, input: this.secret.encrypt(JSON.stringify(input)) },
      });
      await publish(tx, 'dataset.queried', { query_id: id });
      return id;
    });
  }

  /** The result's size, or nothing if the caller has gone. */
  private async awaitResult(id: string, signal: AbortSignal): Promise<number | undefined> {
    for (
      const started = Date.now();
      !signal.aborted;
      await sleep(Math.min(500, 15 + (Date.now() - started) / 20))
    ) {
      const row = await this.db.datasetQuery.findUniqueOrThrow({ where: { id }, omit: { input: true } });
      if (row.status === 'completed') return Number(row.size);
      if (row.error) throw badRequest(this.secret.decrypt(row.error));
      if (this.isStopping) throw new Problem(503, 'The site is stopping. Try again.');
      if (Date.now() - row.touchedAt.getTime() > SILENCE_MS)
        throw new Problem(
          503,
          'The dataset service did not get to the query. It may be busy, or not running.',
        );
    }
    return undefined;
  }
}
