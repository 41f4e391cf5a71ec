// Files that wait for someone's decision.
import { publish } from '@larmor/bus';
import type { HeldDecision } from '@larmor/contracts';
import type { Queries } from '@larmor/db';
import { findContainer } from '@larmor/hierarchy';
import { profileInForce } from '@larmor/profiles';
import { findRuns, lockRun, startRun, type RunRow } from '@larmor/runs';
import { withVerdict, type QueuedItem } from './items';
import { announceUnits, reviseQueue } from './queue';

const REJECTED = { status: 'skipped', code: 'rejected', reason: 'It was held, and then rejected.' } as const;

export interface HoldingImport extends RunRow {
  held: number;
  /** Whether any of them is still as it came, so that accepting it reads its source again. */
  holdsRaw: boolean;
}

/** Of the whole site, oldest first, finished or not. Without dry runs. */
export async function holdingImports(db: Queries): Promise<HoldingImport[]> {
  const holding = db
    .selectFrom('import_unit')
    .select(({ lit }) => ['runId', 'held', lit<boolean>(true).as('isRaw')])
    .where('held', '>', 0)
    .unionAll(
      db
        .selectFrom('staged_file')
        .select(({ lit }) => ['runId', 'held', lit<boolean>(false).as('isRaw')])
        .where('held', '>', 0),
    );
  const counts = await db
    .selectFrom(holding.as('holding'))
    .select(({ fn }) => [
      'runId',
      fn.sum<number>('held').as('held'),
      fn<boolean>('bool_or', ['isRaw']).as('holdsRaw'),
    ])
    .groupBy('runId')
    .execute();
  const byRun = new Map(counts.map(({ runId, ...count }) => [runId, count]));
  return (await findRuns(db, [...byRun.keys()])).map((run) => ({
    ...run,
    held: 0,
    holdsRaw: false,
    ...byRun.get(run.id),
  }));
}

/**
 * Returns how many it has decided. Accepted items go on from where they stopped, under the profile now in force, whose
 * lookup table may have grown. What a profile held is still as it came, and `requireRelease` throws if the caller may
 * not decide on that.
 */
export async function resolveHeld(
  tx: Queries,
  runId: string,
  { action, item_ids, code }: HeldDecision,
  requireRelease: () => void,
): Promise<number> {
  const run = await lockRun(tx, runId);
  if (run.status !== 'running' && run.status !== 'completed') return 0;
  const chosen = item_ids && new Set(item_ids);
  const units = { 'series.found': new Set<string>(), 'file.staged': new Set<string>() };
  let resolved = 0;
  await reviseQueue(tx, run, (item, row) => {
    if (
      item.status !== 'held' ||
      (code !== undefined && item.code !== code) ||
      chosen?.has(item.id) === false
    )
      return item;
    const isStaged = 'placement' in row;
    if (!isStaged) requireRelease();
    units[isStaged ? 'file.staged' : 'series.found'].add(row.unitId);
    resolved++;
    return action === 'accept' ? accepted(item) : withVerdict(item, REJECTED);
  });

  if (action !== 'accept') await publish(tx, 'import.advanced', { run_id: runId });
  else if (resolved > 0) {
    const profile = await profileInForce(tx, (await findContainer(tx, run.projectId)) ?? null);
    await startRun(tx, runId, profile?.id ?? run.deidProfileId);
    for (const type of ['series.found', 'file.staged'] as const)
      await announceUnits(
        tx,
        type,
        runId,
        [...units[type]].map((unitId) => [unitId]),
      );
  }
  return resolved;
}

function accepted(item: QueuedItem): QueuedItem {
  return {
    ...withVerdict(item, { status: 'pending' }),
    accepted: [...(item.accepted ?? []), item.code ?? ''],
  };
}
