-- An import's queue has a row for each series, with a manifest of its files. A file that has its outcome leaves the
-- queue for the report, where many share a row.
CREATE TABLE import_unit (
  id uuid PRIMARY KEY,
  "runId" uuid NOT NULL REFERENCES run,
  "unitId" uuid NOT NULL,
  "uploadId" uuid REFERENCES upload,
  bytes bigint NOT NULL,
  pending integer NOT NULL,
  held integer NOT NULL,
  "firstItem" bigint NOT NULL,
  "lastItem" bigint NOT NULL,
  items json NOT NULL
);

ALTER TABLE staged_file
  ADD COLUMN "unitId" uuid,
  ADD COLUMN "itemCount" integer,
  ADD COLUMN pending integer,
  ADD COLUMN held integer,
  ADD COLUMN "firstItem" bigint,
  ADD COLUMN "lastItem" bigint,
  ADD COLUMN items json;

ALTER TABLE upload ADD COLUMN "itemCount" integer;

CREATE TABLE import_report (
  "runId" uuid NOT NULL REFERENCES run,
  "firstItem" bigint NOT NULL,
  "lastItem" bigint NOT NULL,
  status item_status NOT NULL,
  count integer NOT NULL,
  outcomes json NOT NULL,
  PRIMARY KEY ("runId", "lastItem")
);

CREATE TEMPORARY VIEW earlier_item AS
  SELECT item.*, run.via, (extract(epoch FROM item."modifiedAt") * 1000)::bigint AS modified,
    item.status = 'pending' OR (item.status = 'held' AND NOT run."dryRun") AS open
  FROM import_item item JOIN run ON run.id = item."runId";

CREATE TEMPORARY VIEW queued_item AS
  SELECT *, json_strip_nulls(json_build_object(
    'id', id, 'path', path, 'size', size, 'modified', modified, 'status', status, 'code', code, 'reason', reason,
    'warnings', warnings, 'accepted', accepted, 'uploadId', "uploadId", 'offset', "offset", 'source', source,
    'details', details, 'member', member, 'fileId', "fileId", 'destination', destination)) AS entry
  FROM earlier_item WHERE open;

INSERT INTO import_unit
SELECT gen_random_uuid(), "runId", coalesce("unitId", "runId"), "uploadId", sum(size),
  count(*) FILTER (WHERE status = 'pending'), count(*) FILTER (WHERE status = 'held'), min(id), max(id),
  json_agg(entry ORDER BY id)
FROM queued_item WHERE "stagedFileId" IS NULL GROUP BY "runId", "unitId", "uploadId";

UPDATE staged_file SET ("unitId", "itemCount") = (
  SELECT coalesce(min("unitId"::text)::uuid, staged_file.id), count(*) FROM import_item WHERE "stagedFileId" = staged_file.id);

UPDATE staged_file SET (pending, held, "firstItem", "lastItem", items) = (
  SELECT count(*) FILTER (WHERE status = 'pending'), count(*) FILTER (WHERE status = 'held'),
    coalesce(min(id), 0), coalesce(max(id), 0), coalesce(json_agg(entry ORDER BY id), '[]')
  FROM queued_item WHERE "stagedFileId" = staged_file.id);

ALTER TABLE staged_file ALTER "unitId" SET NOT NULL, ALTER "itemCount" SET NOT NULL, ALTER pending SET NOT NULL,
  ALTER held SET NOT NULL, ALTER "firstItem" SET NOT NULL, ALTER "lastItem" SET NOT NULL, ALTER items SET NOT NULL;

UPDATE upload SET "itemCount" = (SELECT count(*) FROM import_item WHERE "uploadId" = upload.id)
WHERE "blobKey" IS NOT NULL AND "scannedAt" IS NOT NULL;

-- Grouped by sorting, which spills to disk, so that memory holds one row of the report at a time.
SET LOCAL enable_hashagg = off;
INSERT INTO import_report
SELECT "runId", min("firstItem"), max("lastItem"), status, sum(count), json_agg(outcome)
FROM (
  SELECT "runId", id / 1024 AS block, status, min(id) AS "firstItem", max(id) AS "lastItem", count(*),
    json_strip_nulls(json_build_object(
      'code', code, 'reason', reason, 'warnings', nullif(warnings, '{}'), 'fileId', "fileId",
      'destination', destination, 'branch', nullif(branch, '{}'), 'subject', source->>'subject',
      'files', json_agg(json_build_array(id, path, size, modified, json_build_object(
        'ref', details->>'ref',
        'uids', CASE WHEN via = 'stow' THEN member->'uids' END,
        'raw', CASE WHEN via = 'dimse' AND "uploadId" IS NOT NULL AND (status = 'failed' OR code = 'cancelled')
          THEN json_build_object('uploadId', "uploadId", 'offset', "offset") END)) ORDER BY id))) AS outcome
  FROM earlier_item WHERE NOT open
  GROUP BY "runId", id / 1024, status, code, reason, warnings, "fileId", destination, branch, source->>'subject'
) outcomes GROUP BY "runId", block, status;
RESET enable_hashagg;

DROP VIEW queued_item, earlier_item;
ALTER SEQUENCE import_item_id_seq OWNED BY NONE;
DROP TABLE import_item;

CREATE INDEX import_unit_in_order ON import_unit ("runId", "lastItem");
CREATE INDEX import_unit_of_unit ON import_unit ("unitId");
CREATE INDEX import_unit_in_upload ON import_unit ("uploadId");
DROP INDEX staged_file_in_run;
CREATE INDEX staged_file_in_order ON staged_file ("runId", "lastItem");
CREATE INDEX staged_file_of_unit ON staged_file ("unitId");
CREATE INDEX import_report_left_out ON import_report ("runId", status, "lastItem") WHERE status <> 'done';
