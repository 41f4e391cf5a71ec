import type { Queries } from '@larmor/db';
import type { FileRow } from '@larmor/hierarchy';

/** Brings DICOMweb's index up to a zip's new version, whose instances must already have their rows. */
export async function indexSeries(
  tx: Queries,
  file: FileRow,
  arriving: Record<string, string>[],
): Promise<void> {
  await tx.$executeRaw`
    WITH known AS (
      SELECT 1 AS rank, attributes FROM jsonb_array_elements(${JSON.stringify(arriving)}::jsonb) AS attributes
      UNION ALL SELECT 2, attributes FROM dicom_series WHERE "fileId" = ${file.id}::uuid
    ), counted AS (
      SELECT "seriesUid", count(*) AS instances FROM instance WHERE "fileId" = ${file.id}::uuid GROUP BY 1
    )
    INSERT INTO dicom_series ("fileId", "seriesUid", "studyUid", "projectId", version, instances, attributes)
    SELECT DISTINCT ON ("seriesUid") ${file.id}::uuid, "seriesUid", attributes->>'StudyInstanceUID',
      ${file.projectId}::uuid, ${file.version}::int, instances, attributes
    FROM counted JOIN known ON attributes->>'SeriesInstanceUID' = "seriesUid" ORDER BY "seriesUid", rank
    ON CONFLICT ("fileId", "seriesUid") DO UPDATE
    SET "studyUid" = excluded."studyUid", version = excluded.version, instances = excluded.instances, attributes = excluded.attributes`;
}
