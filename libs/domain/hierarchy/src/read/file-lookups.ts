// Files and their versions, as they are now.
import { anyOf, rowsOf, type Queries, type Tables } from '@larmor/db';
import type { SelectQueryBuilder } from 'kysely';
import { VARYING_VALUES, WHOLE_INFO } from '../headers';
import type { FileRow, FileSummaryRow, FileVersionRow } from '../tables';

const SUMMARY_COLUMNS = [
  ...(['id', 'projectId', 'parentId', 'name', 'type', 'mimetype', 'modality', 'classification'] as const),
  ...(['tags', 'seriesKey', 'arrivalKey', 'version', 'blobKey', 'size', 'hash', 'zipMemberCount'] as const),
  ...(['origin', 'deidProfileId', 'revision', 'createdAt', 'modifiedAt', 'deletedAt'] as const),
].map((column) => `file.${column}` as const);

/** Every read of whole files starts here. */
export function selectFiles(db: Queries): SelectQueryBuilder<Tables, 'file', FileRow> {
  return selectFileSummaries(db).select([
    'file.headerId',
    WHOLE_INFO.as('info'),
    VARYING_VALUES.as('varying'),
  ]);
}

export function selectFileSummaries(db: Queries): SelectQueryBuilder<Tables, 'file', FileSummaryRow> {
  return db.selectFrom('file').select(SUMMARY_COLUMNS);
}

/** Deleted or not. */
export async function findFile(db: Queries, id: string): Promise<FileRow | undefined> {
  return (await findFiles(db, [id]))[0];
}

/** Deleted or not, and in no order. */
export function findFiles(db: Queries, ids: string[]): Promise<FileRow[]> {
  return selectFiles(db).where('id', '=', anyOf(ids)).execute();
}

export function fileNamed(db: Queries, parentId: string, name: string): Promise<FileRow | undefined> {
  return selectFiles(db)
    .where('parentId', '=', parentId)
    .where('name', '=', name)
    .where('deletedAt', 'is', null)
    .executeTakeFirst();
}

/** The files that are directly in these containers, by name. */
export function liveFilesIn(db: Queries, parentIds: string[]): Promise<FileRow[]> {
  return selectFiles(db)
    .where('parentId', '=', anyOf(parentIds))
    .where('deletedAt', 'is', null)
    .orderBy('name')
    .orderBy('id')
    .execute();
}

export function newestFiles(db: Queries, projectId: string, count: number): Promise<FileRow[]> {
  return selectFiles(db)
    .where('projectId', '=', projectId)
    .where('deletedAt', 'is', null)
    .orderBy('id', 'desc')
    .limit(count)
    .execute();
}

/** In no order. */
export function findFileVersions(
  db: Queries,
  wanted: Pick<FileVersionRow, 'fileId' | 'version'>[],
): Promise<FileVersionRow[]> {
  const keys = wanted.map(({ fileId, version }) => ({ fileId, version }));
  return db
    .selectFrom('file_version')
    .selectAll()
    .where(({ eb, refTuple, selectFrom }) =>
      eb(
        refTuple('fileId', 'version'),
        'in',
        selectFrom(rowsOf('file_version', keys, 'wanted'))
          .select(['wanted.fileId', 'wanted.version'])
          .$asTuple('fileId', 'version'),
      ),
    )
    .execute();
}

/** Deleted or not, and in no order. */
export function findFileSummaries(db: Queries, ids: string[]): Promise<FileSummaryRow[]> {
  return selectFileSummaries(db).where('id', '=', anyOf(ids)).execute();
}

/** As `liveFilesIn`, without their info. */
export function liveFileSummariesIn(db: Queries, parentIds: string[]): Promise<FileSummaryRow[]> {
  return selectFileSummaries(db)
    .where('parentId', '=', anyOf(parentIds))
    .where('deletedAt', 'is', null)
    .orderBy('name')
    .orderBy('id')
    .execute();
}

/** In no order. */
export function liveFilesNamed(db: Queries, parentId: string, names: string[]): Promise<FileRow[]> {
  return selectFiles(db)
    .where('parentId', '=', parentId)
    .where('name', '=', anyOf(names))
    .where('deletedAt', 'is', null)
    .execute();
}

/** A subquery, for following versions through another library's table. */
export function selectFileVersions(db: Queries): SelectQueryBuilder<Tables, 'file_version', FileVersionRow> {
  return db.selectFrom('file_version').selectAll();
}
