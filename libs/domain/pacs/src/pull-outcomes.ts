// A request's outcome follows from its imports, so the two reports never disagree.
import { parkedWork } from '@larmor/bus';
import type { SiteSecret } from '@larmor/config';
import type { Page, PageQuery, Pull, PullRequest, RunWarning } from '@larmor/contracts';
import { anyOf, BY_SERIAL, mapPage, pageOf, type Queries } from '@larmor/db';
import { importsOfPullRequest, settledItemsOf, warningsOfParts, type SettledCounts } from '@larmor/runs';
import { sql, type AliasedExpression } from 'kysely';
import { queryOf } from './pull-requests';
import type { PullRequestRow, PullRow } from './tables';

type Status = PullRequest['status'];
type Outcome = Pick<PullRequestRow, 'id' | 'pullId' | 'query' | 'found' | 'code' | 'reason'> &
  SettledCounts & { status: Status; importIds: string[] | null };

const IMPLIED: Partial<Record<Status, { code: string; reason: string }>> = {
  skipped: { code: 'stopped', reason: 'The pull was stopped before it was done.' },
  failed: {
    code: 'import-failed',
    reason: "Not all of its files were imported. The import's report says why.",
  },
  held: { code: 'import-held', reason: 'Its import holds some files for review.' },
};

const STATUS = sql<Status>`CASE
  WHEN request.code = 'purged' THEN 'skipped'
  WHEN imports.open OR EXISTS (SELECT FROM transfer WHERE "pullRequestId" = request.id) THEN 'pending'
  WHEN NOT request.finished THEN CASE pull.status WHEN 'running' THEN 'pending' ELSE 'skipped' END
  WHEN request.code IS NOT NULL OR files.failed > 0 OR imports.broken THEN 'failed'
  WHEN files.held > 0 THEN 'held'
  ELSE 'done' END`;

function outcomesOf(db: Queries, pullIds: string[]): AliasedExpression<Outcome, 'outcome'> {
  return db
    .selectFrom('pull_request as request')
    .innerJoin('pull', 'pull.id', 'request.pullId')
    .crossJoinLateral(({ ref }) => importsOfPullRequest(ref('request.id')).as('imports'))
    .crossJoinLateral(({ ref }) => settledItemsOf(ref('imports.ids').$notNull()).as('files'))
    .select([
      'request.id',
      'pullId',
      'query',
      'found',
      'code',
      'reason',
      'imports.ids as importIds',
      STATUS.as('status'),
    ])
    .selectAll('files')
    .where('pullId', '=', anyOf(pullIds))
    .as('outcome');
}

/** Of the imports of each of these requests, or pulls. */
function warningsOf<Id extends number | string>(
  db: Queries,
  key: 'id' | 'pullId',
  ids: Id[],
): Promise<Map<Id, RunWarning[]>> {
  const parts = db
    .selectFrom('pull_request as request')
    .crossJoinLateral(({ ref }) => importsOfPullRequest(ref('request.id')).as('imports'))
    .select([
      sql<Id>`${sql.ref(`request.${key}`)}`.as('wholeId'),
      sql<string>`unnest(imports.ids)`.as('runId'),
    ])
    .where(sql.ref(`request.${key}`), '=', anyOf(ids));
  return warningsOfParts(db, parts.$castTo<{ wholeId: Id; runId: string }>(), { expectsProfile: true });
}

export async function listPullRequests(
  db: Queries,
  secret: SiteSecret,
  pullId: string,
  query: PageQuery,
): Promise<Page<PullRequest>> {
  const page = await pageOf(db.selectFrom(outcomesOf(db, [pullId])).selectAll(), BY_SERIAL, query);
  const warnings = await warningsOf(
    db,
    'id',
    page.items.map(({ id }) => id),
  );
  return mapPage(page, (outcome) => {
    const { id, status, found, importIds, done, skipped, held, failed } = outcome;
    const { code = null, reason = null } = outcome.code ? outcome : (IMPLIED[status] ?? {});
    return {
      id,
      query: queryOf(outcome, secret),
      status,
      code,
      reason,
      studies: found,
      files: { done, skipped, held, failed },
      import_ids: importIds ?? [],
      warnings: (warnings.get(id) ?? []).map(({ message }) => message),
    };
  });
}

export async function failedRequestIds(db: Queries, pullId: string): Promise<number[]> {
  const failed = await db
    .selectFrom(outcomesOf(db, [pullId]))
    .select('id')
    .where('status', '=', 'failed')
    .execute();
  return failed.map(({ id }) => id);
}

/** By the id of each pull whose current step is parked. */
export async function parkedStepErrors(
  db: Queries,
  pulls: Pick<PullRow, 'id' | 'step'>[],
): Promise<Map<string, string>> {
  const steps = new Map(pulls.map(({ id, step }) => [id, step]));
  const parked = (await parkedWork(db, 'pull.due')).filter(
    ({ data }) => steps.get(data.pull_id) === data.step,
  );
  return new Map(parked.map(({ data, error }) => [data.pull_id, error]));
}

/** As they are now, newest first. */
export async function summarisePulls(db: Queries, ids: string[]): Promise<Pull[]> {
  const pulls = await db
    .selectFrom('pull')
    .innerJoin('pacs_node', 'pacs_node.id', 'pull.nodeId')
    .selectAll('pull')
    .select('pacs_node.label as nodeLabel')
    .where('pull.id', '=', anyOf(ids))
    .orderBy('pull.id', 'desc')
    .execute();
  const groups = await db
    .selectFrom(outcomesOf(db, ids))
    .select(({ fn }) => [
      'pullId',
      'status',
      fn.countAll<number>().as('requests'),
      ...(['found', 'done', 'skipped', 'held', 'failed'] as const).map((name) =>
        fn.sum<number>(name).as(name),
      ),
    ])
    .groupBy(['pullId', 'status'])
    .execute();
  const warnings = await warningsOf(db, 'pullId', ids);
  const parkedErrors = await parkedStepErrors(
    db,
    pulls.filter(({ status }) => status === 'running'),
  );

  return pulls.map(({ id, projectId, nodeId, nodeLabel, status, error, createdAt }) => {
    const totals = totalsOf(groups.filter(({ pullId }) => pullId === id));
    const parked = parkedErrors.get(id);
    const isImporting = status === 'completed' && totals.counts.pending > 0;
    return {
      id,
      project_id: projectId,
      pacs: { id: nodeId, label: nodeLabel },
      status: parked ? 'failed' : isImporting ? 'running' : status,
      error: parked ? `The ingest service gave up on a step: ${parked}` : error,
      ...totals,
      warnings: warnings.get(id) ?? [],
      created: createdAt.toISOString(),
    };
  });
}

function totalsOf(
  groups: (SettledCounts & { status: Status; requests: number; found: number })[],
): Pick<Pull, 'counts' | 'studies' | 'files'> {
  const sum = (measure: keyof SettledCounts | 'requests' | 'found'): number =>
    groups.reduce((total, group) => total + group[measure], 0);
  const count = (status: Status): number => groups.find((group) => group.status === status)?.requests ?? 0;
  const each = (measure: (name: keyof SettledCounts) => number): SettledCounts => ({
    done: measure('done'),
    skipped: measure('skipped'),
    held: measure('held'),
    failed: measure('failed'),
  });
  return {
    counts: { total: sum('requests'), pending: count('pending'), ...each(count) },
    studies: sum('found'),
    files: each(sum),
  };
}
