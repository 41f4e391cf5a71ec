import { inParallel } from '@larmor/concurrency';
import { SiteSecret } from '@larmor/config';
import type { ExportOptions, ExportOutcome } from '@larmor/contracts';
import { Database } from '@larmor/db';
import {
  contentOfItem,
  pendingItemsOfUnit,
  recordExportOutcomes,
  toDeliverable,
  type ExportItemRow,
} from '@larmor/exports';
import { decide, write } from '@larmor/external-storage';
import { getRun } from '@larmor/runs';
import { BlobStore } from '@larmor/storage';
import { openPlace, storagePlaceOf } from '@larmor/storages';
import { Injectable } from '@nestjs/common';
import { PacsDeliveryService } from './pacs-delivery.service';

const WRITES_AT_ONCE = 8;
/** Outcomes are recorded this often, which is also how soon a cancellation is noticed. */
const ITEMS_A_ROUND = 64;

@Injectable()
export class DeliverService {
  constructor(
    private readonly db: Database,
    private readonly blobs: BlobStore,
    private readonly secret: SiteSecret,
    private readonly toPacs: PacsDeliveryService,
  ) {}

  async deliver(runId: string, unitId: string): Promise<void> {
    const run = await getRun(this.db, runId);
    if (run.status === 'running' && run.pacsNodeId) return this.toPacs.deliver(run, run.pacsNodeId, unitId);
    const place = await storagePlaceOf(this.db, run);
    if (run.status !== 'running' || !place) return;
    const storage = await openPlace(place, this.secret);

    const deliverOne = async (row: ExportItemRow): Promise<ExportOutcome> => {
      const item = toDeliverable(row);
      const planned = await decide(storage, item, run.options as ExportOptions);
      return planned.status === 'done' && !run.dryRun
        ? write(storage, item, contentOfItem(this.blobs, row), planned)
        : planned;
    };

    for (;;) {
      const rows = await pendingItemsOfUnit(this.db, runId, unitId, ITEMS_A_ROUND);
      if (rows.length === 0) return;
      const outcomes: ExportOutcome[] = [];
      await inParallel(
        rows,
        WRITES_AT_ONCE,
        async (row) => void outcomes.push(await deliverOne(row)),
      ).finally(() =>
        this.db.inTransaction((tx) => recordExportOutcomes(tx, runId, { outcomes, deleted: [] })),
      );
    }
  }
}
