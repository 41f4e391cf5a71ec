// Where in its zip each stored instance lies.
import { anyOf, type Queries, type Tables } from '@larmor/db';
import type { SelectQueryBuilder } from 'kysely';
import type { DicomSeriesRow, InstanceRow } from './tables';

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
type ZipMember = Pick<
  InstanceRow,
  'fileId' | 'seriesUid' | 'uid' | 'sopClass' | 'number' | 'offset' | 'size'
>;

/** What DICOMweb knows of each instance. It joins `dicom_series` by `fileId` and `seriesUid`. */
export function selectInstances(db: Queries): SelectQueryBuilder<Tables, 'instance', ZipMember> {
  return db
    .selectFrom('instance')
    .select(['fileId', 'seriesUid', 'uid', 'sopClass', 'number', 'offset', 'size']);
}

export function selectFilesWithInstances(
  db: Queries,
  uids: string[],
): SelectQueryBuilder<Tables, 'instance', { fileId: string }> {
  return db.selectFrom('instance').select('fileId').where('uid', '=', anyOf(uids));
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
    instance === undefined ? selectInstances(db) : selectInstances(db).where('uid', '=', instance);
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
