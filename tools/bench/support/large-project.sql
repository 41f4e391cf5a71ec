-- A subject has two sessions, a session five acquisitions, and an acquisition five files, which have no bytes.

-- # plan
ALTER TABLE container ENABLE ALWAYS TRIGGER containers_inserted;
ALTER TABLE file ENABLE ALWAYS TRIGGER files_inserted;
ALTER TABLE search_entry ENABLE ALWAYS TRIGGER entries_inserted;
ALTER TABLE export_item ENABLE ALWAYS TRIGGER items_inserted;
CREATE SCHEMA seed;
CREATE FUNCTION seed.random_id(kind text, n int) RETURNS uuid IMMUTABLE RETURN md5(kind || n::text)::uuid;
CREATE FUNCTION seed.timed_id(kind int, n int) RETURNS uuid IMMUTABLE
  RETURN ('0000000' || kind::text || '000070008000' || lpad(to_hex(n), 12, '0'))::uuid;
CREATE TABLE seed.template AS
  SELECT row_number() OVER (ORDER BY file.name) - 1 AS number, label, file.name, modality, classification, "blobKey", size, hash,
    origin, attributes, data, dicom FROM file
  JOIN container ON container.id = file."parentId" JOIN dicom_series ON dicom_series."fileId" = file.id JOIN revision ON "nodeId" = file.id
  JOIN header ON header."fileId" = file.id;
CREATE TABLE seed.acquisition AS
  SELECT n, seed.random_id('acquisition', n) AS id, seed.random_id('session', n / 5) AS session,
    seed.random_id('subject', n / 10) AS subject, 'sub-' || left(md5((n / 10)::text), 10) AS patient,
    date '2015-01-01' + n / 5 * 7919 % 3650 AS day, number, label,
    '2.25.' || ('x' || left(md5('study' || n / 5), 15))::bit(60)::bigint AS study,
    '2.25.' || ('x' || left(md5('series' || n), 15))::bit(60)::bigint AS series
  FROM generate_series(0, :files / 5 - 1) n JOIN seed.template ON number = n % (SELECT count(*) FROM seed.template) ORDER BY n;
CREATE VIEW seed.file AS
  SELECT n * 5 + k AS n, seed.timed_id(1, n * 5 + k) AS id, id AS parent, label || suffix AS name, type, number, patient, study, series
  FROM seed.acquisition, (VALUES (0, '.dicom.zip', 'dicom'), (1, '.nii.gz', 'nifti'), (2, '.json', 'source code'),
    (3, '.bval', 'bval'), (4, '.png', 'image')) kind (k, suffix, type);
CREATE VIEW seed.container AS
  SELECT subject AS id, 'subject' AS level, :project AS parent, subject, NULL::uuid AS session, patient AS label, '{}'::jsonb AS fields
  FROM seed.acquisition WHERE n % 10 = 0
  UNION ALL SELECT session, 'session', subject, subject, session, 'visit-' || n / 5 % 2 + 1,
    jsonb_build_object('uid', study, 'timestamp', day || 'T09:00:00.000Z') FROM seed.acquisition WHERE n % 5 = 0
  UNION ALL SELECT id, 'acquisition', session, subject, session, label, jsonb_build_object('uid', series) FROM seed.acquisition;
CREATE VIEW seed.admin AS SELECT id FROM account WHERE "siteAdmin" LIMIT 1;
ANALYZE seed.template, seed.acquisition;

-- # hierarchy: one file in a hundred is "reviewed", and twenty in all are "blurred"
INSERT INTO container (id, level, "parentId", "groupId", "projectId", "subjectId", "sessionId", label, fields, info, revision)
  SELECT id, level::level, parent, :group, :project, subject, session, label, fields, '{}', 1 FROM seed.container;
INSERT INTO file (id, "projectId", "parentId", name, type, mimetype, modality, classification, tags, info, version, "blobKey", size, hash, origin, revision)
  SELECT id, :project, parent, f.name, type, 'application/octet-stream', modality, classification,
    CASE WHEN n % (:files / 20) = 7 THEN '{blurred}' WHEN n % 100 = 1 THEN '{reviewed}' ELSE '{}' END::text[],
    '{}', 1, "blobKey", size, hash, origin, 1
  FROM seed.file f JOIN seed.template USING (number);

-- # series: twenty studies are PET
INSERT INTO dicom_series ("fileId", "seriesUid", ordinal, "studyUid", "projectId", version, instances, attributes)
  SELECT seed.timed_id(1, n * 5), series, 1, study, :project, 1, 1, attributes || jsonb_build_object(
    'StudyInstanceUID', study, 'SeriesInstanceUID', series, 'PatientID', patient, 'PatientName', upper(patient),
    'StudyDate', to_char(day, 'YYYYMMDD'), 'AccessionNumber', left(md5(study), 12),
    'Modality', CASE WHEN n % (:files / 100) = 0 THEN 'PT' ELSE attributes->>'Modality' END)
  FROM seed.acquisition JOIN seed.template USING (number);
INSERT INTO instance ("fileId", "sopKey", "contentHash", "nameAfterUid", number, "offset", size, crc, "seriesOrdinal", uid, "classUnderRoot")
  SELECT seed.timed_id(1, n * 5), md5(series)::uuid, "contentHash", '.dcm', 1, "offset", instance.size, crc, 1, packed_uid(series || '.1'), "classUnderRoot"
  FROM instance JOIN file ON file.id = "fileId" JOIN seed.template USING ("blobKey") JOIN seed.acquisition a ON a.number = template.number
  WHERE file."projectId" <> :project;

-- # revisions: of the containers
INSERT INTO revision ("nodeId", number, "scopeId", kind, "parentId", name, data, "validFrom")
  SELECT id, 1, :project, level, parent, label, fields || jsonb_build_object('id', id, 'type', level, 'label', label,
    'parent_id', parent, 'tags', '[]'::jsonb, 'info', '{}'::jsonb, 'revision', 1, 'created', '2024-03-01T09:00:00.000Z', 'modified', '2024-03-01T09:00:00.000Z'), 2
  FROM seed.container;
UPDATE container SET clock = 2 WHERE id = :project;

-- # bare_files: revisions that only a comparison of snapshots reads
INSERT INTO revision ("nodeId", number, "scopeId", kind, "parentId", name, data, "validFrom")
  SELECT id, 1, :project, 'file', parent, name, '{}', CASE WHEN n % (:files / 20) = 7 THEN 3 ELSE 2 END FROM seed.file;
INSERT INTO snapshot (id, "projectId", tick, label)
  SELECT seed.timed_id(2, n), :project, least(n, 3), 'Snapshot ' || n FROM generate_series(1, :files / 200) n;

-- # headers: revisions of files that each have a header
INSERT INTO header ("fileId", id, dicom, varying)
  SELECT id, id, dicom || jsonb_build_object('SOPInstanceUID', series || '.' || n,
    'SeriesInstanceUID', series, 'StudyInstanceUID', study, 'PatientID', patient, 'InstanceNumber', n % 5 + 1), '{}'
  FROM seed.file JOIN seed.template USING (number);
INSERT INTO revision ("nodeId", number, "scopeId", kind, "parentId", name, data, "headerId", "validFrom")
  SELECT id, 1, :project, 'file', parent, n || '.dcm',
    data || jsonb_build_object('id', id, 'parent_id', parent, 'name', n || '.dcm', 'hash', encode(sha256(uuid_send(id)), 'hex')), id, 2
  FROM seed.file JOIN seed.template USING (number);

-- # runs: many small ones, then an import of every file and an export of the DICOM. Twenty items of each failed.
INSERT INTO run (id, kind, "projectId", "ownerId", label, status, options, "finishedAt")
  SELECT seed.timed_id(3, n), CASE n % 2 WHEN 0 THEN 'import' ELSE 'export' END::run_kind, :project, (TABLE seed.admin),
    'Run ' || n, 'completed', (SELECT options FROM run LIMIT 1), now() FROM generate_series(0, :files / 100 + 1) n;
INSERT INTO import_report ("runId", "firstItem", "lastItem", status, count, outcomes)
  SELECT seed.timed_id(3, :files / 100), min(n + 1), max(n + 1), status, count(*), json_agg(json_strip_nulls(json_build_object(
    'code', CASE status WHEN 'failed' THEN 'unreadable' END, 'fileId', id,
    'files', json_build_array(json_build_array(n + 1, patient || '/' || name, 1000, 0, '{}'::json)))))
  FROM seed.file, LATERAL (SELECT CASE WHEN n % (:files / 20) = 5 THEN 'failed' ELSE 'done' END::item_status) outcome (status)
  GROUP BY n / 100, status;
INSERT INTO run_tally ("runId", status, code, count, bytes)
  SELECT "runId", status, CASE status WHEN 'failed' THEN 'unreadable' END, sum(count), sum(count) * 1000
  FROM import_report WHERE "runId" = seed.timed_id(3, :files / 100) GROUP BY 1, 2;
INSERT INTO export_item ("runId", path, size, "modifiedAt", status, "fileId")
  SELECT seed.timed_id(3, :files / 100 + 1), patient || '/' || name, 1000, now(),
    CASE WHEN n % (:files / 20) = 5 THEN 'failed' ELSE 'done' END::item_status, id FROM seed.file WHERE type = 'dicom';

-- # jobs: one for each acquisition, in batches of fifty. Twenty failed.
INSERT INTO batch (id, "gearId", "ownerId", "projectIds", config, plan, "confirmedAt")
  SELECT seed.timed_id(4, n), (SELECT id FROM gear LIMIT 1), (TABLE seed.admin), ARRAY[:project], '{}', '{}', now()
  FROM generate_series(0, :files / 250 - 1) n;
INSERT INTO job (id, "projectId", "ownerId", "gearId", config, "destinationId", fingerprint, state, "batchId", "finishedAt")
  SELECT seed.timed_id(5, n), :project, (TABLE seed.admin), (SELECT id FROM gear LIMIT 1), '{}', id, series,
    CASE WHEN n % (:files / 100) = 0 THEN 'failed' ELSE 'complete' END::job_state, seed.timed_id(4, n / 50), now() FROM seed.acquisition;
INSERT INTO job_input SELECT seed.timed_id(5, n), 'dicom', seed.timed_id(1, n * 5), 1 FROM seed.acquisition;

-- # collections: of fifty acquisitions each
INSERT INTO collection (id, "ownerId", label)
  SELECT seed.timed_id(6, n), (TABLE seed.admin), 'Collection ' || n FROM generate_series(0, :files / 250 - 1) n;
INSERT INTO collection_member SELECT seed.timed_id(6, n / 50), id FROM seed.acquisition;

-- # audit: a download of each DICOM file, a minute apart. Twenty were refused.
INSERT INTO audit_entry (at, "user", via, address, category, action, status, "scopeIds", "targetIds")
  SELECT timestamptz '2020-01-01Z' + n * interval '1 minute', 'user-' || n % 10, 'key', '127.0.0.1', 'download', 'downloadFile',
    CASE WHEN n % (:files / 100) = 0 THEN 403 ELSE 200 END, ARRAY[:project], ARRAY[seed.timed_id(1, n * 5)] FROM seed.acquisition ORDER BY n;
