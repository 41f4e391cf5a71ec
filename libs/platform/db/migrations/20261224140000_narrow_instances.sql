-- There is a row for every stored image, so it repeats nothing: hashes are bytes, a series is a small number, and a
-- name does not hold the UID again.
ALTER TABLE dicom_series ADD COLUMN ordinal integer NOT NULL DEFAULT 1;
UPDATE dicom_series SET ordinal = ranked.ordinal
FROM (
  SELECT "fileId", "seriesUid", row_number() OVER (PARTITION BY "fileId" ORDER BY "seriesUid") AS ordinal FROM dicom_series
) ranked
WHERE ranked.ordinal > 1 AND ranked."fileId" = dicom_series."fileId" AND ranked."seriesUid" = dicom_series."seriesUid";
ALTER TABLE dicom_series ALTER ordinal DROP DEFAULT;

ALTER TABLE instance RENAME TO wide_instance;
CREATE TABLE instance (
  "fileId" uuid NOT NULL,
  "offset" bigint NOT NULL,
  size bigint NOT NULL,
  crc bigint NOT NULL,
  number integer,
  "seriesOrdinal" integer,
  "sopKey" bytea NOT NULL,
  "contentHash" bytea NOT NULL,
  uid text,
  "sopClass" text,
  name text,
  "nameAfterUid" text
);
INSERT INTO instance
SELECT "fileId", "offset", size, crc, number, ordinal,
  decode(translate("sopKey", '-_', '+/'), 'base64'), decode(translate("contentHash", '-_', '+/') || '=', 'base64'),
  uid, "sopClass",
  CASE WHEN starts_with(name, uid) THEN NULL ELSE name END,
  CASE WHEN starts_with(name, uid) THEN substr(name, length(uid) + 1) END
FROM wide_instance LEFT JOIN dicom_series USING ("fileId", "seriesUid");
DROP TABLE wide_instance;

ALTER TABLE instance ADD FOREIGN KEY ("fileId") REFERENCES file;
CREATE INDEX instance_in_file ON instance ("fileId");
CREATE INDEX instance_sop ON instance USING hash ("sopKey");
CREATE INDEX instance_uid ON instance USING hash (uid);
