// A run's items, counted as they change, so that a summary costs the same for any number of them.
import type { ItemStatus } from '@larmor/contracts';
import { anyOf, type Queries } from '@larmor/db';

export interface OutcomeCount {
  runId: string;
  status: ItemStatus;
  code: string | null;
  count: number;
  bytes: number;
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
