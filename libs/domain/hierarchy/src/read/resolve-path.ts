// From a path as a person writes it to the containers and the file that it names.
import { conflict, LEVELS, notFound, type ResolvedPath } from '@larmor/contracts';
import type { Queries, Tables } from '@larmor/db';
import { didYouMean, idInSegment, idSegment, parseSitePath } from '@larmor/text';
import type { SelectQueryBuilder } from 'kysely';
import { toContainer, toFile } from '../hierarchy.mappers';
import type { ContainerRow } from '../tables';
import { toPlace } from './container-lookups';
import { fileNamed } from './file-lookups';
import { isVisibleTo, type Reader } from './visibility';

const SUGGESTED_FROM = 1000;

export async function resolvePath(db: Queries, reader: Reader, path: string): Promise<ResolvedPath> {
  const segments = parseSitePath(path);
  const lineage: ContainerRow[] = [];
  for (const [index, segment] of segments.entries()) {
    const rest = segments.slice(index + 1);
    const child = await childNamed(db, reader, lineage, segment);
    if (child) {
      lineage.push(child);
      continue;
    }
    // Flywheel's paths put "files" before a file's name.
    const name = rest.length === 0 ? segment : segment === 'files' && rest.length === 1 ? rest[0] : undefined;
    const parent = lineage.at(-1);
    const file = parent && name !== undefined ? await fileNamed(db, parent.id, name) : null;
    if (!file) throw await missing(db, reader, lineage, name ?? segment);
    return { containers: lineage.map(toContainer), file: toFile(file) };
  }
  return { containers: lineage.map(toContainer), file: null };
}

async function childNamed(
  db: Queries,
  reader: Reader,
  lineage: ContainerRow[],
  segment: string,
): Promise<ContainerRow | undefined> {
  const id = idInSegment(segment);
  const matches = await childrenOf(db, reader, lineage.at(-1))
    .selectAll()
    .where(id ? 'id' : 'label', '=', id || segment)
    .orderBy('createdAt')
    .limit(10)
    .execute();
  if (matches.length <= 1) return matches[0];
  const choices = matches.map((match) => idSegment(match.id)).join(' or ');
  throw conflict(
    `Several ${LEVELS[lineage.length]}s in ${toPlace(lineage).path} are labelled "${segment}". In place of the label, write ${choices}.`,
  );
}

async function missing(
  db: Queries,
  reader: Reader,
  lineage: ContainerRow[],
  segment: string,
): Promise<Error> {
  const parent = lineage.at(-1);
  const containers = await childrenOf(db, reader, parent)
    .select('label as name')
    .limit(SUGGESTED_FROM)
    .execute();
  const files = parent
    ? await db
        .selectFrom('file')
        .select('name')
        .where('parentId', '=', parent.id)
        .where('deletedAt', 'is', null)
        .limit(SUGGESTED_FROM)
        .execute()
    : [];
  const hint = didYouMean(
    segment,
    [...containers, ...files].map(({ name }) => name),
  );
  const kinds = [LEVELS[lineage.length], parent?.projectId && 'file'].filter(Boolean).join(' or ');
  return notFound(`There is no ${kinds} "${segment}"${parent ? ` in ${toPlace(lineage).path}` : ''}.${hint}`);
}

/** Of no parent, the groups. */
function childrenOf(
  db: Queries,
  reader: Reader,
  parent?: ContainerRow,
): SelectQueryBuilder<Tables, 'container', object> {
  return db
    .selectFrom('container')
    .where('parentId', parent ? '=' : 'is', parent?.id ?? null)
    .where(isVisibleTo(reader));
}
