// The imports of what a request to a PACS has brought.
import { anyOf, type Queries, type Tables } from '@larmor/db';
import { expressionBuilder, sql, type Expression, type SelectQueryBuilder } from 'kysely';

export type SettledCounts = Record<'done' | 'skipped' | 'held' | 'failed', number>;

interface PullImports {
  /** Oldest first. Each of these is null if there is no import. */
  ids: string[] | null;
  open: boolean | null;
  broken: boolean | null;
}

const { selectFrom } = expressionBuilder<Tables, never>();

/** One row, for a lateral join. */
export function importsOfPullRequest(
  requestId: Expression<number>,
): SelectQueryBuilder<Tables, 'run', PullImports> {
  return selectFrom('run')
    .select([
      sql<string[] | null>`array_agg(run.id ORDER BY run.id)`.as('ids'),
      sql<boolean | null>`bool_or(run."finishedAt" IS NULL AND run.error IS NULL)`.as('open'),
      sql<boolean | null>`bool_or(run.error IS NOT NULL OR run.status = 'cancelled')`.as('broken'),
    ])
    .where('run.pullRequestId', '=', requestId);
}

/** One row, for a lateral join: the items of these runs that have an outcome. */
export function settledItemsOf(
  runIds: Expression<string[]>,
): SelectQueryBuilder<Tables, 'run_tally', SettledCounts> {
  return selectFrom('run_tally')
    .select(({ fn }) =>
      (['done', 'skipped', 'held', 'failed'] as const).map((status) =>
        fn
          .coalesce(
            fn.sum<number>('run_tally.count').filterWhere('run_tally.status', '=', status),
            sql.lit(0),
          )
          .as(status),
      ),
    )
    .where('run_tally.runId', '=', anyOf(runIds))
    .where('run_tally.warning', 'is', null);
}

/** They no longer count towards the request's outcome. The imports themselves stay. */
export async function detachFromPullRequest(
  tx: Queries,
  requestId: number,
  which: 'all' | 'uncompleted',
): Promise<void> {
  const update = tx.updateTable('run').set({ pullRequestId: null }).where('pullRequestId', '=', requestId);
  await (which === 'all' ? update : update.where('status', '<>', 'completed')).execute();
}
