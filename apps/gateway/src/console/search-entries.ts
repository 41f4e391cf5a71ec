// Finds a page of `search_entry`. Entries stand on shelves, one for each kind of thing in each project: the shelves
// are in order of kind and project, and an index holds each shelf in order of path.
import { idSchema, type ContainerType, type CountedPage, type PageQuery } from '@larmor/contracts';
import { Prisma, type Queries } from '@larmor/db';
import { isGroupOrProject, type ContainerRow } from '@larmor/hierarchy';
import { NIL } from 'uuid';
import { z } from 'zod';
import type { Caller } from '../access/caller';
import { readableBy } from '../hierarchy/tree-pages';
import { readCursor, toPage } from '../http/paging';

type Kind = ContainerType | 'file';

export interface EntrySearch extends PageQuery {
  caller: Caller;
  kinds: Kind[];
  words: string[];
  under?: ContainerRow;
}

/** The shelf's kind, title and project, then the entry's path and id. */
const placeSchema = z.tuple([z.int32(), z.string(), idSchema, z.string(), idSchema]);
type Place = z.infer<typeof placeSchema>;

interface Hit {
  place: Place;
  /** How many matched, of those that were looked at. */
  matches: number;
}

const { sql } = Prisma;
/** The kinds in order, by the trigram index that has them. */
const TIERS: Kind[][] = [['group', 'project', 'subject'], ['session'], ['acquisition', 'analysis'], ['file']];
const START: Place = [0, '', NIL, '', NIL];
/** As the index has it: cut short to fit there and in a cursor. The id settles any tie. */
const KEY = sql`left(path, 300)`;
const IN_ORDER = sql`ORDER BY rank, title, scope, key, id`;
const PLACE = sql`json_build_array(rank, title, scope, key, id) AS place`;
/** A word that fills no page within this many entries for each row asked for is looked up in the trigram index. */
const LOOK_AHEAD = { files: 30, containers: 8 };

export async function findEntries(db: Queries, search: EntrySearch): Promise<CountedPage<string>> {
  const from = search.cursor ? readCursor(placeSchema, search.cursor) : START;
  const { hits, total } = await (search.words.length > 0 ? matching : listed)(db, search, from);
  const page = toPage(
    hits,
    search,
    ({ place }) => place,
    ({ place }) => place[4],
  );
  return search.cursor ? page : { ...page, total };
}

interface Found {
  hits: Pick<Hit, 'place'>[];
  total?: number;
}

async function listed(db: Queries, search: EntrySearch, from: Place): Promise<Found> {
  const { under, limit, cursor } = search;
  const counted =
    under && !isGroupOrProject(under)
      ? sql`SELECT count(*) FROM (${shelves(search, from)}) shelf, LATERAL (${onShelf(search)}) entry`
      : sql`SELECT coalesce(sum(count), 0) FROM (${shelves(search, from)}) shelf JOIN search_tally tally ON tally."scopeId" = scope AND tally.kind = shelf.kind`;
  const hits = await db.$queryRaw<Hit[]>`
    SELECT ${PLACE}, (${cursor ? sql`SELECT 0` : counted})::int AS matches FROM (${next(search, from, limit + 1)}) entry ${IN_ORDER}`;
  return { hits, total: hits[0]?.matches ?? 0 };
}

/** A tier at a time, since a word that is in every session may be in no subject. */
async function matching(db: Queries, search: EntrySearch, from: Place): Promise<Found> {
  const hits: Found['hits'] = [];
  let total = 0;
  for (const tier of TIERS) {
    const kinds = tier.filter((kind) => search.kinds.includes(kind));
    if (kinds.length === 0) continue;
    const found = await matchingInTier(db, { ...search, kinds }, from, search.limit + 1 - hits.length);
    hits.push(...found.hits);
    if (found.total === undefined) return { hits };
    total += found.total;
  }
  return { hits, total };
}

/** A common word is quickest found by reading on, and a rare one by its trigrams. Postgres cannot tell which it has. */
async function matchingInTier(db: Queries, search: EntrySearch, from: Place, wanted: number): Promise<Found> {
  const { words, kinds, limit } = search;
  const hasWords = Prisma.join(
    words.map((word) => sql`path || tags LIKE lower(${containing(word)})`),
    ' AND ',
  );
  const pageOf = (matches: Prisma.Sql): Prisma.Sql => sql`
    SELECT ${PLACE}, matches FROM (SELECT *, (count(*) OVER ())::int AS matches FROM (${matches}) match ${IN_ORDER} LIMIT ${limit + 1}) page ${IN_ORDER}`;

  const ahead = LOOK_AHEAD[kinds[0] === 'file' ? 'files' : 'containers'] * Math.max(limit, 100);
  const [near] = await db.$queryRaw<[{ seen: number; hits: Hit[] }]>`
    WITH seen AS (${next(search, from, ahead)})
    SELECT (SELECT count(*)::int FROM seen) AS seen,
      (SELECT coalesce(json_agg(hit), '[]') FROM (${pageOf(sql`SELECT * FROM seen WHERE ${hasWords}`)}) hit) AS hits`;
  if (near.seen < ahead) return { hits: near.hits, total: near.hits[0]?.matches ?? 0 };
  if (near.hits.length >= wanted) return { hits: near.hits };

  const hits = await db.$queryRaw<Hit[]>`
    WITH shelf AS (${shelves(search, from)}), entry AS MATERIALIZED (
      SELECT id, "scopeId", kind, ${KEY} AS key FROM search_entry
      WHERE kind = ANY (${kinds}::text[]) AND ${hasWords} AND ${below(search.under)}
        AND "scopeId" = ANY (ARRAY(SELECT DISTINCT scope FROM shelf)))
    ${pageOf(sql`
      SELECT rank, title, scope, key, id FROM entry JOIN shelf ON scope = "scopeId" AND shelf.kind = entry.kind
      WHERE (key, id) > (after_key, after_id)`)}`;
  return { hits, total: hits[0]?.matches ?? 0 };
}

/** The shelves that the caller may read, from a place on, each with where to start on it. */
function shelves({ caller, kinds, under }: EntrySearch, [rank, title, scope, key, id]: Place): Prisma.Sql {
  const inScope = !under
    ? sql`true`
    : under.projectId
      ? sql`id = ${under.projectId}::uuid AND kind <> 'project'`
      : sql`"groupId" = ${under.id}::uuid AND level = 'project'`;
  const isFirst = sql`rank = ${rank} AND scope = ${scope}::uuid`;
  return sql`
    SELECT *, CASE WHEN ${isFirst} THEN ${key} ELSE ${startOf(under)} END COLLATE "C" AS after_key,
      CASE WHEN ${isFirst} THEN ${id}::uuid ELSE ${NIL}::uuid END AS after_id
    FROM (
      SELECT rank, left(path_step(label), 80) COLLATE "C" AS title, id AS scope, kind
      FROM container, unnest(${TIERS.flat()}::text[]) WITH ORDINALITY AS known (kind, rank)
      WHERE kind = ANY (${kinds}::text[]) AND level IN ('group', 'project') AND (level = 'group') = (kind = 'group') AND ${readableBy(caller)} AND ${inScope}
    ) shelf
    WHERE (rank, title, scope) >= (${rank}, ${title}, ${scope}::uuid) ORDER BY rank, title, scope`;
}

function next(search: EntrySearch, from: Place, count: number): Prisma.Sql {
  return sql`
    SELECT rank, title, scope, entry.* FROM (${shelves(search, from)}) shelf,
      LATERAL (${onShelf(search)} ORDER BY key, id LIMIT ${count}) entry
    ${IN_ORDER} LIMIT ${count}`;
}

function onShelf({ under }: EntrySearch): Prisma.Sql {
  return sql`
    SELECT id, ${KEY} AS key, path, tags FROM search_entry
    WHERE "scopeId" = scope AND kind = shelf.kind AND (${KEY}, id) > (after_key, after_id) AND ${below(under)}`;
}

function below(under?: ContainerRow): Prisma.Sql {
  if (!under || isGroupOrProject(under)) return sql`true`;
  return sql`${KEY} <= ${startOf(under)} || chr(1114111) AND ${under.id}::uuid = ANY (within) AND id <> ${under.id}::uuid`;
}

/** The paths in a subject or session start with its own, so the index can go straight to them. */
function startOf(under?: ContainerRow): Prisma.Sql {
  if (!under || isGroupOrProject(under)) return sql`''`;
  return sql`(SELECT ${KEY} FROM search_entry WHERE id = ${under.sessionId ?? under.subjectId ?? under.id}::uuid)`;
}

function containing(word: string): string {
  return `%${word.replace(/[\\%_]/g, '\\$&')}%`;
}
