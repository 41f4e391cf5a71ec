// A run's items, counted as they change, so that a summary costs the same for any number of them.
import type { ItemStatus } from '@larmor/contracts';
import { anyOf, insertRows, type Queries } from '@larmor/db';
import { sql } from 'kysely';
import type { RunTallyRow } from './tables';

export interface OutcomeCount {
  runId: string;
  status: ItemStatus;
  code: string | null;
  count: number;
  bytes: number;
}

export interface TalliedItem {
  status: ItemStatus;
  code?: string;
  size: number;
  warnings?: string[];
}

type Count = Omit<RunTallyRow, 'id'>;

/**
 * Counts an import's items as they are now in place of as they were. It adds to the rows that no other transaction
 * holds, so it never waits. A trigger does the same for an export, whose items are rows.
 */
export async function tallyItems(
  tx: Queries,
  runId: string,
  before: TalliedItem[],
  after: TalliedItem[],
): Promise<void> {
  const countsOf = (items: TalliedItem[], sign: number): Count[] =>
    items.flatMap(({ status, code = null, size, warnings = [] }) =>
      [null, ...warnings].map((warning) => ({
        runId,
        status,
        code,
        warning,
        count: sign,
        bytes: sign * size,
      })),
    );
  const changes = summed([...countsOf(before, -1), ...countsOf(after, 1)]);
  if (changes.length === 0) return;
  const free = tx
    .selectFrom('run_tally')
    .select('id')
    .where('runId', '=', runId)
    .where((eb) => eb('warning', 'is', null).or('warning', '=', anyOf(changes.map(({ warning }) => warning))))
    .forUpdate()
    .skipLocked();
  const taken = await tx
    .deleteFrom('run_tally')
    .where('id', '=', anyOf(sql<number[]>`ARRAY${free}`))
    .returning(['runId', 'status', 'code', 'warning', 'count', 'bytes'])
    .execute();
  await insertRows(tx, 'run_tally', summed([...changes, ...taken]));
}

function summed(counts: Count[]): Count[] {
  const sums = new Map<string, Count>();
  for (const each of counts) {
    const key = `${each.status} ${each.code} ${each.warning === null} ${each.warning}`;
    const { count = 0, bytes = 0 } = sums.get(key) ?? {};
    sums.set(key, { ...each, count: count + each.count, bytes: bytes + each.bytes });
  }
  return [...sums.values()].filter(({ count, bytes }) => count !== 0 || bytes !== 0);
}

/** One row for each run, status and code that has items. */
export function countOutcomes(db: Queries, runIds: string[]): Promise<OutcomeCount[]> {
  return db
    .selectFrom('run_tally')
    .select(({ fn }) => [
      'runId',
      'status',
      'code',
      fn.sum<number>('count').as('count'),
      fn.sum<number>('bytes').as('bytes'),
    ])
    .where('runId', '=', anyOf(runIds))
    .where('warning', 'is', null)
    .groupBy(['runId', 'status', 'code'])
    .having(({ fn }) => fn.sum('count'), '>', 0)
    .orderBy('runId')
    .orderBy('status')
    .orderBy('code')
    .execute();
}

/** The commonest first. */
export function countWarnings(
  db: Queries,
  runId: string,
  limit: number,
): Promise<{ message: string; count: number }[]> {
  return db
    .selectFrom('run_tally')
    .select(({ fn, ref }) => [ref('warning').$notNull().as('message'), fn.sum<number>('count').as('count')])
    .where('runId', '=', runId)
    .where('warning', 'is not', null)
    .groupBy('warning')
    .having(({ fn }) => fn.sum('count'), '>', 0)
    .orderBy('count', 'desc')
    .orderBy('message')
    .limit(limit)
    .execute();
}
