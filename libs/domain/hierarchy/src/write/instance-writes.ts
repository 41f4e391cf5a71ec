// Keeps the list of each series zip's members, and DICOMweb's index of it, in step with the zip's newest version.
import { anyOf, json, rowsOf, type Queries } from '@larmor/db';
import { sql } from 'kysely';
import { isDeepStrictEqual } from 'node:util';
import { seriesIn, STORAGE_CLASS_ROOT, type Instance } from '../read/instance-lookups';
import type { DicomSeriesRow, FileRow, InstanceRow } from '../tables';

export interface SeriesContent {
  instances: Instance[];
  /** The `searchAttributes` of each stored series that has arrived. A rule may put several series into one zip. */
  attributes: Record<string, string>[];
}

export interface SavedSeries extends SeriesContent {
  file: FileRow;
  /** The instances that have rows. Only those that differ are written, so a series that grows costs what was added. */
  before: Instance[];
}

export async function deleteInstancesOf(tx: Queries, fileIds: string[]): Promise<void> {
  if (fileIds.length > 0) await tx.deleteFrom('instance').where('fileId', '=', anyOf(fileIds)).execute();
}

export async function saveSeries(tx: Queries, zips: SavedSeries[]): Promise<void> {
  const series = await indexSeries(tx, zips);
  const ordinals = new Map(series.map(({ fileId, seriesUid, ordinal }) => [fileId + seriesUid, ordinal]));
  const added = zips.map(({ file, before, instances }) => {
    const rows = new Map(before.map((instance) => [instance.sopKey, instance]));
    const fresh = instances.filter((instance) => !isDeepStrictEqual(rows.get(instance.sopKey), instance));
    const isAppended = instances.length - fresh.length === before.length;
    return { fileId: file.id, isAppended, instances: isAppended ? fresh : instances };
  });
  await deleteInstancesOf(
    tx,
    added.flatMap(({ fileId, isAppended }) => (isAppended ? [] : fileId)),
  );
  await insertInstances(
    tx,
    added.flatMap(({ fileId, instances }) =>
      instances.map((instance) => toRow(fileId, instance, ordinals.get(fileId + instance.seriesUid))),
    ),
  );
}

type NewInstance = Omit<InstanceRow, 'uid'> & Pick<Instance, 'uid'>;

async function insertInstances(tx: Queries, rows: NewInstance[]): Promise<void> {
  if (rows.length === 0) return;
  await sql`
      INSERT INTO instance ("fileId", "offset", size, crc, number, "seriesOrdinal", "sopKey", "contentHash", uid, "sopClass", "classUnderRoot", name, "nameAfterUid")
      SELECT "fileId", "offset", size, crc, number, "seriesOrdinal", "sopKey", "contentHash", packed_uid(uid), "sopClass", "classUnderRoot", name, "nameAfterUid"
      FROM json_to_recordset(${json(rows)}) AS given(
        "fileId" uuid, "offset" bigint, size bigint, crc bigint, number integer, "seriesOrdinal" integer,
        "sopKey" uuid, "contentHash" uuid, uid text, "sopClass" text, "classUnderRoot" text, name text, "nameAfterUid" text)`.execute(
    tx,
  );
}

function toRow(
  fileId: string,
  { seriesUid, name, ...instance }: Instance,
  seriesOrdinal: number | null = null,
): NewInstance {
  const { uid, sopClass } = instance;
  return {
    ...{ ...instance, fileId, seriesOrdinal },
    ...(sopClass?.startsWith(STORAGE_CLASS_ROOT)
      ? { sopClass: null, classUnderRoot: sopClass.slice(STORAGE_CLASS_ROOT.length) }
      : { classUnderRoot: null }),
    ...(uid && name.startsWith(uid)
      ? { name: null, nameAfterUid: name.slice(uid.length) }
      : { name, nameAfterUid: null }),
  };
}

async function indexSeries(tx: Queries, zips: SavedSeries[]): Promise<DicomSeriesRow[]> {
  const grown = zips.flatMap(({ file }) => (file.version > 1 ? file.id : []));
  const known = await seriesIn(tx, grown);
  const rows = zips.flatMap((zip) =>
    seriesRowsOf(
      zip,
      known.filter(({ fileId }) => fileId === zip.file.id),
    ),
  );
  if (rows.length === 0) return rows;
  const columns = [
    'fileId',
    'seriesUid',
    'ordinal',
    'studyUid',
    'projectId',
    'version',
    'instances',
    'attributes',
  ] as const;
  await tx
    .insertInto('dicom_series')
    .columns(columns)
    .expression(tx.selectFrom(rowsOf('dicom_series', rows, 'given')).select(columns))
    .onConflict((conflict) =>
      conflict.columns(['fileId', 'seriesUid']).doUpdateSet(({ ref }) => ({
        studyUid: ref('excluded.studyUid'),
        version: ref('excluded.version'),
        instances: ref('excluded.instances'),
        attributes: ref('excluded.attributes'),
      })),
    )
    .execute();
  return rows;
}

function seriesRowsOf(
  { file, instances, attributes: arriving }: SavedSeries,
  known: DicomSeriesRow[],
): DicomSeriesRow[] {
  const counts = new Map<string, number>();
  for (const { seriesUid } of instances)
    if (seriesUid) counts.set(seriesUid, (counts.get(seriesUid) ?? 0) + 1);
  const described = new Map(
    [...known.map(({ attributes }) => attributes), ...arriving].map((each) => [each.SeriesInstanceUID, each]),
  );
  let last = Math.max(0, ...known.map(({ ordinal }) => ordinal));
  return [...counts].flatMap(([seriesUid, count]) => {
    const attributes = described.get(seriesUid);
    const studyUid = attributes?.StudyInstanceUID;
    const { id: fileId, projectId, version } = file;
    const ordinal = known.find((row) => row.seriesUid === seriesUid)?.ordinal ?? ++last;
    return studyUid
      ? { fileId, seriesUid, ordinal, studyUid, projectId, version, instances: count, attributes }
      : [];
  });
}
