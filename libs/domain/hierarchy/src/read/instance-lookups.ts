// Where in its zip each stored instance lies.
import { anyOf, type Queries, type Tables } from '@larmor/db';
import { sql, type Expression, type SelectQueryBuilder, type SqlBool } from 'kysely';
import type { DicomSeriesRow, InstanceRow } from '../tables';

/** A project by its id, and as far down as DICOMweb's path goes by stored UIDs. */
export interface DicomScope {
  id: string;
  study?: string;
  series?: string;
  instance?: string;
}

/** A range of a series zip. */
export interface StoredInstance extends Required<DicomScope> {
  blobKey: string;
  offset: number;
  size: number;
}

type SeriesZip = DicomSeriesRow & { blobKey: string };
type ZipMember = Pick<Instance, 'seriesUid' | 'uid' | 'sopClass' | 'number' | 'offset' | 'size'> & {
  fileId: string;
};

/** A member of a series zip. Its hashes are as `shortHash` gives them. */
export interface Instance extends Pick<InstanceRow, 'offset' | 'size' | 'crc' | 'number' | 'sopClass'> {
  uid: string | null;
  sopKey: string;
  contentHash: string;
  name: string;
  seriesUid: string | null;
}

export type InstanceCopy = Pick<Instance, 'sopKey' | 'contentHash'> & { fileId: string };

export const STORAGE_CLASS_ROOT = '1.2.840.10008.5.1.4.1.1.';
const WHOLE_UID = sql<string | null>`unpacked_uid(uid)`.as('uid');
const WHOLE_CLASS = sql<string | null>`coalesce("sopClass", ${STORAGE_CLASS_ROOT} || "classUnderRoot")`.as(
  'sopClass',
);

/** The first 128 bits of a hash in base64url, written as a UUID. To make another file match one is still out of reach. */
export function shortHash(hash: string): string {
  return Buffer.from(hash, 'base64url')
    .toString('hex', 0, 16)
    .replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
}

/** In the form that the index answers. */
function hasUidAmong(uids: string[]): Expression<SqlBool> {
  const sought = sql`packed_uid(unnest(${uids}::text[]))`;
  return sql`hashtext(encode(uid, 'hex')) = ANY (ARRAY(SELECT hashtext(encode(${sought}, 'hex'))))
    AND uid = ANY (ARRAY(SELECT ${sought}))`;
}

/** What DICOMweb knows of each instance. It joins `dicom_series` by `fileId` and `seriesUid`. */
export function selectInstances(
  db: Queries,
): SelectQueryBuilder<Tables, 'instance' | 'dicom_series', ZipMember> {
  return db
    .selectFrom('instance')
    .innerJoin('dicom_series', (join) =>
      join.onRef('dicom_series.fileId', '=', 'instance.fileId').onRef('ordinal', '=', 'seriesOrdinal'),
    )
    .select(['instance.fileId', 'seriesUid', WHOLE_UID, WHOLE_CLASS, 'number', 'offset', 'size']);
}

/** By file, in the order in which they lie. */
export async function instancesOf(db: Queries, fileIds: string[]): Promise<Map<string, Instance[]>> {
  const byFile = new Map(fileIds.map((id) => [id, [] as Instance[]]));
  if (fileIds.length === 0) return byFile;
  const rows = await db
    .selectFrom('instance')
    .select(['fileId', 'offset', 'size', 'crc', 'number', 'seriesOrdinal', 'sopKey', 'contentHash'])
    .select([WHOLE_UID, WHOLE_CLASS, 'name', 'nameAfterUid'])
    .where('fileId', '=', anyOf(fileIds))
    .orderBy('offset')
    .execute();
  const seriesUids = new Map(
    (await seriesIn(db, fileIds)).map(({ fileId, ordinal, seriesUid }) => [fileId + ordinal, seriesUid]),
  );
  for (const { fileId, seriesOrdinal, nameAfterUid, ...row } of rows) {
    const name = row.name ?? `${row.uid}${nameAfterUid}`;
    byFile.get(fileId)?.push({ ...row, name, seriesUid: seriesUids.get(fileId + seriesOrdinal) ?? null });
  }
  return byFile;
}

/** Also those that only an earlier version of the zip had. */
export async function seriesIn(db: Queries, fileIds: string[]): Promise<DicomSeriesRow[]> {
  if (fileIds.length === 0) return [];
  return db.selectFrom('dicom_series').selectAll().where('fileId', '=', anyOf(fileIds)).execute();
}

/** Those in files that are not deleted. Key by key: given a join, Postgres starts from every file until it has statistics of a new site. */
export async function copiesOf(db: Queries, sopKeys: string[]): Promise<InstanceCopy[]> {
  if (sopKeys.length === 0) return [];
  const { rows } = await sql<InstanceCopy>`
    SELECT "fileId", "sopKey", "contentHash" FROM unnest(${sopKeys}::uuid[]) AS key,
      LATERAL (SELECT * FROM instance WHERE uuid_hash("sopKey") = uuid_hash(key) AND "sopKey" = key OFFSET 0) instance
    WHERE (SELECT "deletedAt" IS NULL FROM file WHERE id = "fileId")`.execute(db);
  return rows;
}

export function selectFilesWithInstances(
  db: Queries,
  uids: string[],
): SelectQueryBuilder<Tables, 'instance', { fileId: string }> {
  return db.selectFrom('instance').select('fileId').where(hasUidAmong(uids));
}

/** A project's series, one row for each zip that now holds some of one. */
export function selectLiveSeries(
  db: Queries,
  projectId: string,
): SelectQueryBuilder<Tables, 'dicom_series' | 'file', SeriesZip> {
  return db
    .selectFrom('dicom_series')
    .innerJoin('file', (join) =>
      join
        .onRef('file.id', '=', 'fileId')
        .onRef('file.version', '=', 'dicom_series.version')
        .on('deletedAt', 'is', null),
    )
    .selectAll('dicom_series')
    .select('blobKey')
    .where('dicom_series.projectId', '=', projectId);
}

/**
 * By series and instance number, whatever order a zip has them in. In one statement, so that each offset is of the
 * version of the zip that it comes with.
 */
export function findInstances(
  db: Queries,
  { id, study, series, instance }: DicomScope,
  limit?: number,
): Promise<StoredInstance[]> {
  let zips = selectLiveSeries(db, id);
  if (study !== undefined) zips = zips.where('studyUid', '=', study);
  if (series !== undefined) zips = zips.where('seriesUid', '=', series);
  const members =
    instance === undefined ? selectInstances(db) : selectInstances(db).where(hasUidAmong([instance]));
  return db
    .selectFrom(zips.as('zip'))
    .innerJoin(members.as('member'), (join) =>
      join.onRef('member.fileId', '=', 'zip.fileId').onRef('member.seriesUid', '=', 'zip.seriesUid'),
    )
    .select(['projectId as id', 'studyUid as study', 'zip.seriesUid as series', 'blobKey', 'offset', 'size'])
    .select(({ ref }) => ref('uid').$notNull().as('instance'))
    .orderBy('zip.seriesUid')
    .orderBy('zip.fileId')
    .orderBy('number', (order) => order.asc().nullsLast())
    .orderBy('offset')
    .limit(instance === undefined ? (limit ?? null) : 1)
    .execute();
}
