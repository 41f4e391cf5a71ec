// Files that wait for someone's decision.
import { publish } from '@larmor/bus';
import { groupBy } from '@larmor/concurrency';
import type { HeldDecision, HeldResolution } from '@larmor/contracts';
import type { Queries } from '@larmor/db';
import { findContainer } from '@larmor/hierarchy';
import { POSSIBLY_ANOTHER_PERSON, type Decision } from '@larmor/intake';
import { profileInForce } from '@larmor/profiles';
import { findRuns, lockRun, startRun, type RunRow } from '@larmor/runs';
import { withVerdict, type QueuedItem } from './items';
import { KnownPeople } from './people';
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
 * not decide on that. Accepting is no way to say who someone is: that file stays held, unless it has since become clear.
 */
export async function resolveHeld(
  tx: Queries,
  runId: string,
  { action, item_ids, code, person }: HeldDecision,
  requireRelease: () => void,
): Promise<HeldResolution> {
  const run = await lockRun(tx, runId);
  if (run.status !== 'running' && run.status !== 'completed') return { resolved: 0, undecided: 0 };
  const chosen = item_ids && new Set(item_ids);
  const units = { 'series.found': new Set<string>(), 'file.staged': new Set<string>() };
  const isChosen = (item: QueuedItem): boolean =>
    (code === undefined || item.code === code) && chosen?.has(item.id) !== false;
  const decision: Decision | undefined =
    action === 'same-person'
      ? { is: 'same', person }
      : action === 'another-person'
        ? { is: 'another' }
        : undefined;
  const cleared =
    action === 'reject' ? undefined : await clearDoubts(tx, run, isChosen, decision, requireRelease);
  let [resolved, undecided] = [0, 0];
  await reviseQueue(tx, run, (item, row) => {
    if (item.status !== 'held') return item;
    // A decision is about a person, so their other files go on too.
    if (decision ? !cleared?.has(item.id) : !isChosen(item)) return item;
    if (item.code === POSSIBLY_ANOTHER_PERSON && cleared?.has(item.id) === false) {
      undecided++;
      return item;
    }
    const isStaged = 'placement' in row;
    if (!isStaged) requireRelease();
    units[isStaged ? 'file.staged' : 'series.found'].add(row.unitId);
    resolved++;
    return action === 'reject' ? withVerdict(item, REJECTED) : accepted(item);
  });

  if (action === 'reject') await publish(tx, 'import.advanced', { run_id: runId });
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
  return { resolved, undecided };
}

/** Records the decision on the chosen items' patients, and gives the ids of the items that are in doubt no longer. */
async function clearDoubts(
  tx: Queries,
  run: RunRow,
  isChosen: (item: QueuedItem) => boolean,
  decision: Decision | undefined,
  requireRelease: () => void,
): Promise<Set<number>> {
  const doubted: (QueuedItem & Required<Pick<QueuedItem, 'doubt'>>)[] = [];
  await reviseQueue(tx, run, (item) => {
    if (item.status === 'held' && item.doubt) doubted.push({ ...item, doubt: item.doubt });
    return item;
  });
  const chosen = doubted.filter(isChosen).map(({ doubt }) => doubt);
  if (chosen.length === 0) return new Set();
  requireRelease();
  const patients = new Set(chosen.map(({ patient }) => patient));
  const people = await KnownPeople.lock(tx, run, [...patients]);
  if (decision) people.decide(new Set(chosen.map(({ id }) => id)), decision);

  const affected = groupBy(
    doubted.filter(({ doubt }) => patients.has(doubt.patient)),
    ({ doubt }) => doubt.id,
  );
  const cleared = [...affected].flatMap(([id, items]) => (people.isInDoubt(id) ? [] : items));
  if (decision) await people.save(tx, run);
  return new Set(cleared.map(({ id }) => id));
}

function accepted(item: QueuedItem): QueuedItem {
  return {
    ...withVerdict(item, { status: 'pending' }),
    accepted: [...(item.accepted ?? []), item.code ?? ''],
  };
}
