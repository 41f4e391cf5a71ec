// Identifiable bytes and source paths do not stay for ever.
import { publish } from '@larmor/bus';
import type { Database, Queries } from '@larmor/db';
import { WITHDRAWN } from '@larmor/intake';
import { countOutcomes, importsWithPathsFrom, lockRun, markPathsPurged, type RunRow } from '@larmor/runs';
import { holdingImports } from './held';
import { abandonImport } from './import-state';
import { givenUp } from './items';
import { reviseQueue } from './queue';
import { reviseReports } from './report';
import { PURGED_PATH } from './withdraw';

const UNRESOLVED = {
  status: 'failed',
  code: 'expired',
  reason: 'It was held, and nobody resolved it in time.',
} as const;

/** The ids of the imports that hold files or keep raw bytes, finished or not. */
export async function importsKeepingData(db: Queries): Promise<string[]> {
  const uploads = await db
    .selectFrom('upload')
    .select('runId')
    .distinct()
    .where('blobKey', 'is not', null)
    .execute();
  return [...uploads.map(({ runId }) => runId), ...(await holdingImports(db)).map(({ id }) => id)];
}

/** Call with the run locked. */
export async function expireImport(tx: Queries, run: RunRow): Promise<void> {
  await abandonImport(tx, run, 'expired');
  await reviseQueue(tx, run, (item) => (item.status === 'held' ? givenUp(item, UNRESOLVED) : item));
  await tx
    .updateTable('upload')
    .set({ scannedAt: new Date(), listing: null })
    .where('runId', '=', run.id)
    .where('scannedAt', 'is', null)
    .execute();
  await publish(tx, 'import.advanced', { run_id: run.id });
}

/** What another system has handed over waits for a decision however long that takes, but not a withdrawn patient's. */
export async function expireWithdrawnItems(db: Database, before: Date): Promise<void> {
  const idle = (await holdingImports(db)).filter(({ via, touchedAt }) => via && touchedAt < before);
  for (const { id } of await importsHolding(db, idle, WITHDRAWN))
    await db.inTransaction(async (tx) => {
      await reviseQueue(tx, await lockRun(tx, id), (item) =>
        item.code === WITHDRAWN ? givenUp(item, UNRESOLVED) : item,
      );
      await publish(tx, 'import.advanced', { run_id: id });
    });
}

async function importsHolding(db: Queries, runs: RunRow[], code: string): Promise<RunRow[]> {
  const counts = await countOutcomes(
    db,
    runs.map(({ id }) => id),
  );
  return runs.filter(({ id }) =>
    counts.some(
      (each) => each.runId === id && each.status === 'held' && each.code === code && each.count > 0,
    ),
  );
}

/** Of the imports that finished before then and hold nothing. */
export async function purgeSourcePaths(db: Database, before: Date): Promise<void> {
  const holding = new Set((await holdingImports(db)).map(({ id }) => id));
  for (const id of await importsWithPathsFrom(db, before)) {
    if (holding.has(id)) continue;
    await db.inTransaction(async (tx) => {
      if (!(await lockRun(tx, id)).finishedAt) return;
      await reviseReports(tx, [id], (item) => ({ ...item, path: PURGED_PATH, ref: undefined }));
      await markPathsPurged(tx, id);
    });
  }
}
