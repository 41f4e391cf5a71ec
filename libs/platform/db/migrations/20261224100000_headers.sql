-- A file's DICOM header becomes a record of its own, which the file, its versions and its revisions point to. Each
-- statement streams or spills to disk, so a site of any size migrates in the same memory.
CREATE TABLE header (
  "fileId" uuid NOT NULL,
  id uuid NOT NULL,
  dicom jsonb NOT NULL,
  varying jsonb NOT NULL,
  PRIMARY KEY ("fileId", id)
);

-- From the content, so that a revision that leaves the header alone finds the record that is there.
CREATE FUNCTION header_id(jsonb, jsonb) RETURNS uuid LANGUAGE sql STABLE
  RETURN encode(substr(sha256(convert_to($1::text || $2::text, 'UTF8')), 1, 16), 'hex')::uuid;

INSERT INTO header
SELECT "fileId", header_id(dicom, '{}'), dicom, '{}' FROM (
  SELECT "nodeId" AS "fileId", data #> '{info,header,dicom}' AS dicom FROM revision WHERE kind = 'file'
  UNION ALL SELECT id, info #> '{header,dicom}' FROM file
) held WHERE jsonb_typeof(dicom) = 'object'
ON CONFLICT DO NOTHING;

ALTER TABLE file ADD "headerId" uuid;
ALTER TABLE file_version ADD "headerId" uuid;
ALTER TABLE revision ADD "headerId" uuid;

UPDATE revision SET "headerId" = header_id(data #> '{info,header,dicom}', '{}'), data = data #- '{info,header,dicom}'
WHERE kind = 'file' AND jsonb_typeof(data #> '{info,header,dicom}') = 'object';

-- The trigger would gather every id in one array, to rewrite search entries that do not depend on the header.
ALTER TABLE file DISABLE TRIGGER files_updated;
UPDATE file SET "headerId" = header_id(info #> '{header,dicom}', '{}'), info = info #- '{header,dicom}'
WHERE jsonb_typeof(info #> '{header,dicom}') = 'object';
ALTER TABLE file ENABLE TRIGGER files_updated;

-- A version's first revision has the header that it arrived with.
UPDATE file_version SET "headerId" = arrival."headerId" FROM (
  SELECT DISTINCT ON (1, 2) "nodeId", (data->>'version')::int AS version, "headerId" FROM revision
  WHERE kind = 'file' ORDER BY 1, 2, number
) arrival
WHERE arrival."nodeId" = "fileId" AND arrival.version = file_version.version AND arrival."headerId" IS NOT NULL;

-- Last, so that each is checked by one join and not row by row. The primary keys serve them when a header is deleted.
ALTER TABLE file ADD FOREIGN KEY (id, "headerId") REFERENCES header;
ALTER TABLE file_version ADD FOREIGN KEY ("fileId", "headerId") REFERENCES header;
ALTER TABLE revision ADD FOREIGN KEY ("nodeId", "headerId") REFERENCES header;

CREATE INDEX header_values ON header USING gin (dicom jsonb_path_ops, varying jsonb_path_ops)
  WITH (fastupdate = off);
