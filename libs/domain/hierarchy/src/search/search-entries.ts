// Finds a page of `search_entry`. Results come in sections, one for each kind of thing in each project: the sections
// are in order of kind and project, and an index holds each section in order of path.
import { idSchema, type CountedPage, type PageQuery } from '@larmor/contracts';
import { mapPage, readCursor, toPage, type Queries } from '@larmor/db';
import { sql, type RawBuilder } from 'kysely';
import { NIL } from 'uuid';
import { z } from 'zod';
import { isGroupOrProject } from '../read/container-lookups';
import { isVisibleTo, type Reader } from '../read/visibility';
import type { ContainerRow, NodeKind } from '../tables';

export interface TextSearch extends PageQuery {
  reader: Reader;
  words: string[];
  under?: ContainerRow;
}

interface EntrySearch extends TextSearch {
  kinds: NodeKind[];
}

type Fragment = RawBuilder<unknown>;

/** The section's kind, title and project, then the entry's path and id. */
const positionSchema = z.tuple([z.int32(), z.string(), idSchema, z.string(), idSchema]);
type Position = z.infer<typeof positionSchema>;

interface Hit {
  position: Position;
  /** How many matched, of those that were looked at. */
  matches: number;
}

/** The kinds in order, by the trigram index that has them. */
const TIERS: NodeKind[][] = [
  ['group', 'project', 'subject'],
  ['session'],
  ['acquisition', 'analysis'],
  ['file'],
];
const START: Position = [0, '', NIL, '', NIL];
/** As the index has it: cut short to fit there and in a cursor. The id settles any tie. */
const KEY = sql`left(path, 300)`;
const IN_ORDER = sql`ORDER BY rank, title, scope, key, id`;
const POSITION = sql`json_build_array(rank, title, scope, key, id) AS position`;
/** A word that fills no page within this many entries for each row asked for is looked up in the trigram index. */
const LOOK_AHEAD = { files: 30, containers: 8 };

export async function findEntries(db: Queries, search: EntrySearch): Promise<CountedPage<string>> {
  const from = search.cursor ? readCursor(positionSchema, search.cursor) : START;
  const { hits, total } = await (search.words.length > 0 ? findWords : findAll)(db, search, from);
  const page = mapPage(
    toPage(hits, search, ({ position }) => position),
    ({ position }) => position[4],
  );
  return search.cursor ? page : { ...page, total };
}

interface Found {
  hits: Pick<Hit, 'position'>[];
  total?: number;
}

async function findAll(db: Queries, search: EntrySearch, from: Position): Promise<Found> {
  const { under, limit, cursor } = search;
  const counted =
    under && !isGroupOrProject(under)
      ? sql`SELECT count(*) FROM (${sections(search, from)}) section, LATERAL (${entriesInSection(search)}) entry`
      : sql`SELECT coalesce(sum(count), 0) FROM (${sections(search, from)}) section JOIN search_tally tally ON tally."scopeId" = scope AND tally.kind = section.kind`;
  const { rows: hits } = await sql<Hit>`
    SELECT ${POSITION}, (${cursor ? sql`SELECT 0` : counted})::int AS matches FROM (${nextEntries(search, from, limit + 1)}) entry ${IN_ORDER}`.execute(
    db,
  );
  return { hits, total: hits[0]?.matches ?? 0 };
}

/** A tier at a time, since a word that is in every session may be in no subject. */
async function findWords(db: Queries, search: EntrySearch, from: Position): Promise<Found> {
  const hits: Found['hits'] = [];
  let total = 0;
  for (const tier of TIERS) {
    const kinds = tier.filter((kind) => search.kinds.includes(kind));
    if (kinds.length === 0) continue;
    const found = await findWordsInTier(db, { ...search, kinds }, from, search.limit + 1 - hits.length);
    hits.push(...found.hits);
    if (found.total === undefined) return { hits };
    total += found.total;
  }
  return { hits, total };
}

/** A common word is quickest found by reading on, and a rare one by its trigrams. Postgres cannot tell which it has. */
async function findWordsInTier(
  db: Queries,
  search: EntrySearch,
  from: Position,
  wanted: number,
): Promise<Found> {
  const { words, kinds, limit } = search;
  const hasWords = sql.join(
    words.map((word) => sql`path || tags LIKE lower(${containing(word)})`),
    sql` AND `,
  );
  const firstPageOf = (matches: Fragment): Fragment => sql`
    SELECT ${POSITION}, matches FROM (SELECT *, (count(*) OVER ())::int AS matches FROM (${matches}) match ${IN_ORDER} LIMIT ${limit + 1}) page ${IN_ORDER}`;

  const ahead = LOOK_AHEAD[kinds[0] === 'file' ? 'files' : 'containers'] * Math.max(limit, 100);
  const { rows } = await sql<{ seen: number; hits: Hit[] }>`
    WITH seen AS (${nextEntries(search, from, ahead)})
    SELECT (SELECT count(*)::int FROM seen) AS seen,
      (SELECT coalesce(json_agg(hit), '[]') FROM (${firstPageOf(sql`SELECT * FROM seen WHERE ${hasWords}`)}) hit) AS hits`.execute(
    db,
  );
  const near = rows[0]!;
  if (near.seen < ahead) return { hits: near.hits, total: near.hits[0]?.matches ?? 0 };
  if (near.hits.length >= wanted) return { hits: near.hits };

  const { rows: hits } = await sql<Hit>`
    WITH section AS (${sections(search, from)}), entry AS MATERIALIZED (
      SELECT id, "scopeId", kind, ${KEY} AS key FROM search_entry
      WHERE kind = ANY (${kinds}::text[]) AND ${hasWords} AND ${isBelow(search.under)}
        AND "scopeId" = ANY (ARRAY(SELECT DISTINCT scope FROM section)))
    ${firstPageOf(sql`
      SELECT rank, title, scope, key, id FROM entry JOIN section ON scope = "scopeId" AND section.kind = entry.kind
      WHERE (key, id) > (after_key, after_id)`)}`.execute(db);
  return { hits, total: hits[0]?.matches ?? 0 };
}

/** The sections that the reader may read, from a position on, each with where to start in it. */
function sections({ reader, kinds, under }: EntrySearch, [rank, title, scope, key, id]: Position): Fragment {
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
      WHERE kind = ANY (${kinds}::text[]) AND level IN ('group', 'project') AND (level = 'group') = (kind = 'group') AND ${isVisibleTo(reader)} AND ${inScope}
    ) section
    WHERE (rank, title, scope) >= (${rank}, ${title}, ${scope}::uuid) ORDER BY rank, title, scope`;
}

function nextEntries(search: EntrySearch, from: Position, count: number): Fragment {
  return sql`
    SELECT rank, title, scope, entry.* FROM (${sections(search, from)}) section,
      LATERAL (${entriesInSection(search)} ORDER BY key, id LIMIT ${count}) entry
    ${IN_ORDER} LIMIT ${count}`;
}

function entriesInSection({ under }: EntrySearch): Fragment {
  return sql`
    SELECT id, ${KEY} AS key, path, tags FROM search_entry
    WHERE "scopeId" = scope AND kind = section.kind AND (${KEY}, id) > (after_key, after_id) AND ${isBelow(under)}`;
}

function isBelow(under?: ContainerRow): Fragment {
  if (!under || isGroupOrProject(under)) return sql`true`;
  return sql`${KEY} <= ${startOf(under)} || chr(1114111) AND ${under.id}::uuid = ANY (within) AND id <> ${under.id}::uuid`;
}

/** The paths in a subject or session start with its own, so the index can go straight to them. */
function startOf(under?: ContainerRow): Fragment {
  if (!under || isGroupOrProject(under)) return sql`''`;
  return sql`(SELECT ${KEY} FROM search_entry WHERE id = ${under.sessionId ?? under.subjectId ?? under.id}::uuid)`;
}

function containing(word: string): string {
  return `%${word.replace(/[\\%_]/g, '\\$&')}%`;
}
