// A request's outcome follows from its imports, so the two reports never disagree.
import type { Pull, PullRequest } from '@larmor/contracts';
import { Prisma, type Queries } from '@larmor/db';
import type { PullRequestRow } from '@larmor/pacs';

type FileCounts = Pull['files'];

export type RequestOutcome = Pick<PullRequestRow, 'id' | 'query' | 'found' | 'code' | 'reason'> &
  FileCounts & { status: PullRequest['status']; importIds: string[] };

function outcomesOf(pullId: string): Prisma.Sql {
  return Prisma.sql`
    SELECT request.id, query, found, request.code, request.reason, files.*, coalesce(runs.ids, '{}') AS "importIds", CASE
        WHEN request.code = 'purged' THEN 'skipped'
        WHEN runs.open OR EXISTS (SELECT FROM transfer WHERE "pullRequestId" = request.id) THEN 'pending'
        WHEN NOT finished THEN CASE pull.status WHEN 'running' THEN 'pending' ELSE 'skipped' END
        WHEN request.code IS NOT NULL OR files.failed > 0 OR runs.broken THEN 'failed'
        WHEN files.held > 0 THEN 'held'
        ELSE 'done' END AS status
    FROM pull_request request JOIN pull ON pull.id = "pullId",
      LATERAL (
        SELECT array_agg(id::text ORDER BY id) AS ids, bool_or("finishedAt" IS NULL AND error IS NULL) AS open,
          bool_or(error IS NOT NULL OR status = 'cancelled') AS broken
        FROM run WHERE "pullRequestId" = request.id) runs,
      LATERAL (
        SELECT count(*) FILTER (WHERE status = 'done')::int AS done, count(*) FILTER (WHERE status = 'skipped')::int AS skipped,
          count(*) FILTER (WHERE status = 'held')::int AS held, count(*) FILTER (WHERE status = 'failed')::int AS failed
        FROM import_item WHERE "runId" = ANY (runs.ids::uuid[])) files
    WHERE "pullId" = ${pullId}::uuid`;
}

export function requestOutcomes(
  db: Queries,
  pullId: string,
  after: number,
  take: number,
): Promise<RequestOutcome[]> {
  return db.$queryRaw`${outcomesOf(pullId)} AND request.id > ${after}::bigint ORDER BY request.id LIMIT ${take}`;
}

export async function failedRequestIds(db: Queries, pullId: string): Promise<number[]> {
  const rows = await db.$queryRaw<
    { id: number }[]
  >`SELECT id FROM (${outcomesOf(pullId)}) outcome WHERE status = 'failed'`;
  return rows.map(({ id }) => id);
}

export async function totalsOf(
  db: Queries,
  pullId: string,
): Promise<Pick<Pull, 'counts' | 'studies' | 'files'>> {
  const groups = await db.$queryRaw<(FileCounts & { status: string; requests: number; studies: number })[]>`
    SELECT status, count(*)::int AS requests, sum(found)::int AS studies,
      sum(done)::int AS done, sum(skipped)::int AS skipped, sum(held)::int AS held, sum(failed)::int AS failed
    FROM (${outcomesOf(pullId)}) outcome GROUP BY status`;
  const sum = (measure: keyof FileCounts | 'requests' | 'studies'): number =>
    groups.reduce((total, group) => total + group[measure], 0);
  const count = (status: string): number => groups.find((group) => group.status === status)?.requests ?? 0;
  const each = (measure: (name: keyof FileCounts) => number): FileCounts => ({
    done: measure('done'),
    skipped: measure('skipped'),
    held: measure('held'),
    failed: measure('failed'),
  });
  return {
    counts: { total: sum('requests'), pending: count('pending'), ...each(count) },
    studies: sum('studies'),
    files: each(sum),
  };
}

const IMPLIED: Partial<Record<PullRequest['status'], { code: string; reason: string }>> = {
  skipped: { code: 'stopped', reason: 'The pull was stopped before it was done.' },
  failed: {
    code: 'import-failed',
    reason: "Not all of its files were imported. The import's report says why.",
  },
  held: { code: 'import-held', reason: 'Its import holds some files for review.' },
};

export function toPullRequest(outcome: RequestOutcome, query: PullRequest['query']): PullRequest {
  const { id, status, found, importIds, done, skipped, held, failed } = outcome;
  const { code = null, reason = null } = outcome.code ? outcome : (IMPLIED[status] ?? {});
  return {
    id: Number(id),
    query,
    status,
    code,
    reason,
    studies: found,
    files: { done, skipped, held, failed },
    import_ids: importIds,
  };
}
