import type { Difference } from '@larmor/contracts';
import { Prisma, type Queries } from '@larmor/db';
import { isDeepStrictEqual } from 'node:util';
import type { SnapshotRow } from './tables';

type Data = Record<string, unknown>;

/** Every change moves these, so they say nothing of what changed. */
const BOOKKEEPING = ['revision', 'modified'];

/** Up to `limit` differences between two snapshots of one project, in order of id, from after the id given. */
export async function diffSnapshots(
  db: Queries,
  from: SnapshotRow,
  to: SnapshotRow,
  limit: number,
  after?: string,
): Promise<Difference[]> {
  const onlyIn = (one: SnapshotRow, other: SnapshotRow): Prisma.Sql => Prisma.sql`
    SELECT "nodeId", kind, data FROM revision
    WHERE "scopeId" = ${one.projectId}::uuid AND ${validOnlyAt(one.tick, other.tick)}
      AND (${after}::uuid IS NULL OR "nodeId" > ${after}::uuid)
    ORDER BY "nodeId" LIMIT ${limit}`;
  const rows = await db.$queryRaw<{ id: string; type: string; old: Data | null; new: Data | null }[]>`
    SELECT "nodeId" AS id, coalesce(a.kind, b.kind) AS type, a.data AS old, b.data AS new
    FROM (${onlyIn(from, to)}) a FULL JOIN (${onlyIn(to, from)}) b USING ("nodeId") ORDER BY 1 LIMIT ${limit}`;

  const [oldPaths, newPaths] = await Promise.all(
    [from, to].map(({ tick }) =>
      pathsAt(
        db,
        tick,
        rows.map(({ id }) => id),
      ),
    ),
  );
  return rows.map(({ id, type, old, new: now }) => ({
    change: old ? (now ? 'changed' : 'removed') : 'added',
    type,
    id,
    path: (now ? newPaths : oldPaths)?.get(id) ?? '',
    fields:
      old && now
        ? Object.keys(now)
            .filter((key) => !BOOKKEEPING.includes(key) && !isDeepStrictEqual(old[key], now[key]))
            .sort()
        : [],
  }));
}

function validAt(tick: number): Prisma.Sql {
  return Prisma.sql`("validFrom" <= ${tick} AND ("validTo" IS NULL OR "validTo" > ${tick}))`;
}

/** As a range of ticks, which an index can answer. */
function validOnlyAt(tick: number, other: number): Prisma.Sql {
  const notAtOther = other < tick ? Prisma.sql`"validFrom" > ${other}` : Prisma.sql`"validTo" <= ${other}`;
  return Prisma.sql`${validAt(tick)} AND ${notAtOther}`;
}

async function pathsAt(db: Queries, tick: number, ids: string[]): Promise<Map<string, string>> {
  const rows = await db.$queryRaw<{ id: string; path: string }[]>`
    WITH RECURSIVE climb AS (
      SELECT "nodeId" AS id, "parentId" AS next, kind, name AS path FROM revision WHERE "nodeId" = ANY (${ids}::uuid[]) AND ${validAt(tick)}
      UNION ALL
      SELECT id, "parentId", revision.kind, name || '/' || path FROM climb JOIN revision ON "nodeId" = next
      WHERE climb.kind <> 'project' AND ${validAt(tick)})
    SELECT DISTINCT ON (id) id, path FROM climb ORDER BY id, length(path) DESC`;
  return new Map(rows.map(({ id, path }) => [id, path]));
}
