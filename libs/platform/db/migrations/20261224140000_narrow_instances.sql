-- There is a row for every stored image, so it is kept small: a hash is 128 bits, a series is a number, a UID has
-- two digits to a byte, a name does not hold the UID again, and a class leaves out the root that nearly all have.
ALTER TABLE dicom_series ADD COLUMN ordinal integer NOT NULL DEFAULT 1;
UPDATE dicom_series SET ordinal = ranked.ordinal
FROM (
  SELECT "fileId", "seriesUid", row_number() OVER (PARTITION BY "fileId" ORDER BY "seriesUid") AS ordinal FROM dicom_series
) ranked
WHERE ranked.ordinal > 1 AND ranked."fileId" = dicom_series."fileId" AND ranked."seriesUid" = dicom_series."seriesUid";
ALTER TABLE dicom_series ALTER ordinal DROP DEFAULT;

-- In hexadecimal, a is a dot and b fills the last byte. A UID with any other character is kept as text, after ff.
CREATE FUNCTION packed_uid(uid text) RETURNS bytea LANGUAGE sql STABLE PARALLEL SAFE RETURN
  CASE WHEN translate(uid, '0123456789.', '') = '' THEN decode(translate(uid, '.', 'a') || repeat('b', length(uid) % 2), 'hex')
  ELSE '\xff'::bytea || convert_to(uid, 'UTF8') END;
CREATE FUNCTION unpacked_uid(uid bytea) RETURNS text LANGUAGE sql STABLE PARALLEL SAFE RETURN
  CASE WHEN substr(uid, 1, 1) = '\xff'::bytea THEN convert_from(substr(uid, 2), 'UTF8')
  ELSE translate(encode(uid, 'hex'), 'ab', '.') END;

ALTER TABLE instance RENAME TO wide_instance;
CREATE TABLE instance (
  "fileId" uuid NOT NULL,
  "offset" bigint NOT NULL,
  size bigint NOT NULL,
  crc bigint NOT NULL,
  number integer,
  "seriesOrdinal" integer,
  "sopKey" uuid NOT NULL,
  "contentHash" uuid NOT NULL,
  uid bytea,
  "sopClass" text,
  "classUnderRoot" text,
  name text,
  "nameAfterUid" text
);
INSERT INTO instance
SELECT "fileId", "offset", size, crc, number, ordinal,
  left(encode(decode(translate("sopKey", '-_', '+/'), 'base64'), 'hex'), 32)::uuid,
  left(encode(decode(translate("contentHash", '-_', '+/') || '=', 'base64'), 'hex'), 32)::uuid,
  packed_uid(uid),
  CASE WHEN starts_with("sopClass", root) THEN NULL ELSE "sopClass" END,
  CASE WHEN starts_with("sopClass", root) THEN substr("sopClass", length(root) + 1) END,
  CASE WHEN starts_with(name, uid) THEN NULL ELSE name END,
  CASE WHEN starts_with(name, uid) THEN substr(name, length(uid) + 1) END
FROM wide_instance LEFT JOIN dicom_series USING ("fileId", "seriesUid"), CAST('1.2.840.10008.5.1.4.1.1.' AS text) AS root;
DROP TABLE wide_instance;

ALTER TABLE instance ADD FOREIGN KEY ("fileId") REFERENCES file;
CREATE INDEX instance_in_file ON instance ("fileId");
-- On four bytes of each, which takes about half the room of a hash index.
CREATE INDEX instance_sop ON instance (uuid_hash("sopKey"));
CREATE INDEX instance_uid ON instance (hashtext(encode(uid, 'hex')));

-- A list of pending entries never gives its pages back, and every search reads all of it.
ALTER INDEX search_entry_of_file SET (fastupdate = off);
ALTER INDEX search_entry_of_subject SET (fastupdate = off);
ALTER INDEX search_entry_of_session SET (fastupdate = off);
ALTER INDEX search_entry_of_acquisition SET (fastupdate = off);
ALTER INDEX dicom_series_text SET (fastupdate = off);
