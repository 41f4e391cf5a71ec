// A QIDO-RS search. It takes studies one at a time, newest first, and stops when the page is full.
import type { Queries } from '@larmor/db';
import { sql, type RawBuilder } from 'kysely';
import {
  selectInstances,
  selectLiveSeries,
  type DicomScope,
  type StoredInstance,
} from '../read/instance-lookups';
import { narrowingBy, STUDY_DATE, type MatchingKey } from './dicom-matching';

export type DicomLevel = 'study' | 'series' | 'instance';

export interface DicomSearch {
  keys: MatchingKey[];
  limit: number;
  offset: number;
}

/** An instance comes with its place in its zip. */
export type DicomHit = Omit<DicomScope, 'id'> & {
  attributes: Record<string, string | number | null>;
} & Partial<StoredInstance>;

/** No limit, but Postgres plans for one, and so reads the index in order rather than sorting the whole project. */
const FIRST_ROWS_FIRST = sql`LIMIT (SELECT NULL::bigint)`;
const BY_SERIES = [sql`lpad(attributes->>'SeriesNumber', 12, '0')`, sql`series`];
const ORDER_IN_STUDY = {
  study: [],
  series: BY_SERIES,
  instance: [...BY_SERIES, sql`number NULLS LAST`, sql`hit."offset"`, sql`instance`],
};

/** Up to one more than the limit, which tells whether there are more. */
export async function searchDicom(
  db: Queries,
  level: DicomLevel,
  scope: DicomScope,
  { keys, limit, offset }: DicomSearch,
): Promise<DicomHit[]> {
  const mayMatch = [
    sql`"projectId" = ${scope.id}`,
    ...(scope.study === undefined ? [] : [sql`"studyUid" = ${scope.study}`]),
    ...keys.map((key) => narrowingBy(db, key)),
  ];
  // A study whose series disagree about its date is a candidate under each, so a hit counts only under its own.
  const matches = [
    sql`${STUDY_DATE} IS NOT DISTINCT FROM candidate.date`,
    ...keys.map(({ condition }) => condition),
  ];
  const order = [sql`candidate.date DESC NULLS LAST`, sql`candidate.uid`, ...ORDER_IN_STUDY[level]];
  const { rows } = await sql<DicomHit>`
    SELECT hit.* FROM (
      SELECT DISTINCT ON (1, 2) ${STUDY_DATE} AS date, "studyUid" AS uid FROM dicom_series
      WHERE ${sql.join(mayMatch, sql` AND `)} ORDER BY 1 DESC NULLS LAST, 2 ${FIRST_ROWS_FIRST}
    ) candidate, LATERAL (${hitsInCandidate(db, level, scope)}) hit
    WHERE ${sql.join(matches, sql` AND `)}
    ORDER BY ${sql.join(order)} LIMIT ${limit + 1} OFFSET ${offset}`.execute(db);
  return rows;
}

function hitsInCandidate(db: Queries, level: DicomLevel, scope: DicomScope): RawBuilder<DicomHit> {
  const inSeries = scope.series === undefined ? sql`` : sql`WHERE "seriesUid" = ${scope.series}`;
  const hits = {
    study: sql`SELECT "studyUid" AS study, attributes || totals AS attributes FROM study`,
    series: sql`SELECT "studyUid" AS study, "seriesUid" AS series, series.attributes || totals AS attributes FROM series JOIN study USING ("studyUid") ${inSeries}`,
    instance: sql`
      SELECT "studyUid" AS study, "seriesUid" AS series, uid AS instance, number, "blobKey", "offset", size,
        series.attributes || totals || jsonb_build_object('SOPInstanceUID', uid, 'SOPClassUID', "sopClass", 'InstanceNumber', number) AS attributes
      FROM live JOIN ${selectInstances(db)} member USING ("fileId", "seriesUid")
        JOIN series USING ("studyUid", "seriesUid") JOIN study USING ("studyUid") ${inSeries}`,
  }[level];
  return sql`
    WITH live AS ${selectLiveSeries(db, scope.id).where('studyUid', '=', sql.ref<string>('candidate.uid'))}, series AS (
      SELECT "studyUid", "seriesUid", sum(instances) AS instances,
        (array_agg(attributes ORDER BY "fileId"))[1] || jsonb_build_object('NumberOfSeriesRelatedInstances', sum(instances)) AS attributes
      FROM live GROUP BY 1, 2
    ), study AS (
      SELECT "studyUid", (array_agg(attributes ORDER BY "seriesUid"))[1] AS attributes, jsonb_build_object(
        'ModalitiesInStudy', string_agg(DISTINCT attributes->>'Modality', chr(92)),
        'NumberOfStudyRelatedSeries', count(*), 'NumberOfStudyRelatedInstances', sum(instances)) AS totals
      FROM series GROUP BY 1
    )
    ${hits}`;
}
