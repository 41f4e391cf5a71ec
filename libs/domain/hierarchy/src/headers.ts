// A file's DICOM header is a record of its own. It is taken out of `info` when a row is saved, and put back when read.
import type { JsonObject } from '@larmor/contracts';
import { anyOf, json, rowsOf, type Queries } from '@larmor/db';
import type { VaryingValues } from '@larmor/intake';
import { sql, type Expression, type RawBuilder, type SqlBool } from 'kysely';
import type { FileRow } from './tables';
import { isObject } from './write/metadata-patch';

const FILES_RECORD = sql`FROM header WHERE header."fileId" = file.id AND header.id = file."headerId"`;
const REVISIONS_RECORD = sql`FROM header WHERE header."fileId" = revision."nodeId" AND header.id = revision."headerId"`;

/** Of the `file` of a query. */
export const WHOLE_INFO = sql<JsonObject>`coalesce((SELECT jsonb_set(file.info, '{header,dicom}', dicom) ${FILES_RECORD}), file.info)`;
export const VARYING_VALUES = sql<VaryingValues>`coalesce((SELECT varying ${FILES_RECORD}), '{}')`;

/** Of the `revision` of a query. */
export function wholeData<T>(): RawBuilder<T> {
  return sql`coalesce((SELECT jsonb_set(revision.data, '{info,header,dicom}', dicom) ${REVISIONS_RECORD}), revision.data)`;
}

/** Anything else that someone has put in its place stays in `info`. */
export function dicomHeaderIn({ header }: JsonObject): JsonObject | undefined {
  return isObject(header) && isObject(header.dicom) ? header.dicom : undefined;
}

/** As it is stored. An empty `header` stays, for the record to go back into. */
export function withoutDicomHeader(info: JsonObject): JsonObject {
  if (!dicomHeaderIn(info)) return info;
  const { dicom, ...others } = info.header as JsonObject;
  return { ...info, header: others };
}

/** Gives each row, of which no two are of one file, the id of its header's record. One statement saves those that are new. */
export async function saveHeaders(tx: Queries, rows: FileRow[]): Promise<FileRow[]> {
  const headers = rows.flatMap(({ id, info, varying }) => {
    const dicom = dicomHeaderIn(info);
    return dicom ? { fileId: id, dicom, varying } : [];
  });
  const columns = ['fileId', 'id', 'dicom', 'varying'] as const;
  const save = tx
    .with('record', (db) =>
      db
        .selectFrom(rowsOf('header', headers, 'given'))
        .select(['fileId', 'dicom', 'varying', sql<string>`header_id(dicom, varying)`.as('id')]),
    )
    .with('inserted', (db) =>
      db
        .insertInto('header')
        .columns(columns)
        .expression(db.selectFrom('record').select(columns))
        .onConflict((conflict) => conflict.doNothing()),
    )
    .selectFrom('record')
    .select(['fileId', 'id']);
  const ids = new Map((headers.length > 0 ? await save.execute() : []).map(({ fileId, id }) => [fileId, id]));
  return rows.map((row) => ({ ...row, headerId: ids.get(row.id) ?? null }));
}

/** Those of these files that no file, version or revision points to. The caller holds their projects' locks. */
export async function deleteUnusedHeaders(tx: Queries, fileIds: string[]): Promise<void> {
  const isUnusedBy = (table: 'file' | 'file_version' | 'revision', fileId: string): Expression<SqlBool> =>
    sql`NOT EXISTS (SELECT FROM ${sql.table(table)} pointer WHERE ${sql.id('pointer', fileId)} = header."fileId" AND pointer."headerId" = header.id)`;
  await tx
    .deleteFrom('header')
    .where('fileId', 'in', sql<string>`(SELECT unnest(${fileIds}::uuid[]))`)
    .where(isUnusedBy('file', 'id'))
    .where(isUnusedBy('file_version', 'fileId'))
    .where(isUnusedBy('revision', 'nodeId'))
    .execute();
}

/**
 * The files whose header now has each of these values, in its first instance or, for a keyword whose varying values
 * are kept, in any. A list or a sequence need only be contained in the header's.
 */
export function findFilesByHeader(
  db: Queries,
  projectIds: string[],
  values: JsonObject,
): Promise<Pick<FileRow, 'id' | 'parentId' | 'name'>[]> {
  const has = Object.entries(values).map(
    ([keyword, value]) =>
      sql<SqlBool>`(dicom @> ${json({ [keyword]: value })} OR varying @> ${json({ [keyword]: [value] })})`,
  );
  return db
    .selectFrom('header')
    .innerJoin('file', (join) => join.onRef('file.id', '=', 'fileId').onRef('headerId', '=', 'header.id'))
    .select(['file.id', 'parentId', 'name'])
    .where('projectId', '=', anyOf(projectIds))
    .where('deletedAt', 'is', null)
    .where(({ and }) => and(has))
    .orderBy('file.id')
    .execute();
}
