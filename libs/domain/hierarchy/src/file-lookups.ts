// Files and their versions by id, deleted or not.
import { anyOf, rowsOf, type Queries } from '@larmor/db';
import type { FileRow, FileVersionRow } from './tables';

export async function findFile(db: Queries, id: string): Promise<FileRow | undefined> {
  return (await findFiles(db, [id]))[0];
}

/** In no order. */
export function findFiles(db: Queries, ids: string[]): Promise<FileRow[]> {
  return db.selectFrom('file').selectAll().where('id', '=', anyOf(ids)).execute();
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
