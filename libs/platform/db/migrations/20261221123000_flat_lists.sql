-- What keeps a page as quick on a large site as on a small one. Triggers keep the three new tables, so that no
-- writer can forget them.
CREATE EXTENSION IF NOT EXISTS pg_trgm;

CREATE TABLE search_entry (
  id uuid PRIMARY KEY,
  "scopeId" uuid NOT NULL,
  size bigint NOT NULL,
  kind text NOT NULL,
  path text COLLATE "C" NOT NULL,
  tags text COLLATE "C" NOT NULL,
  facet text NOT NULL,
  within uuid[] NOT NULL
);
CREATE INDEX search_entry_in_order ON search_entry ("scopeId", kind, left(path, 300), id);
-- Every search reads the whole pending list, so it is kept short.
CREATE INDEX search_entry_of_file ON search_entry USING gin ((path || tags) gin_trgm_ops)
  WITH (gin_pending_list_limit = 512) WHERE kind = 'file';
CREATE INDEX search_entry_of_subject ON search_entry USING gin ((path || tags) gin_trgm_ops)
  WITH (gin_pending_list_limit = 512) WHERE kind IN ('group', 'project', 'subject');
CREATE INDEX search_entry_of_session ON search_entry USING gin ((path || tags) gin_trgm_ops)
  WITH (gin_pending_list_limit = 512) WHERE kind = 'session';
CREATE INDEX search_entry_of_acquisition ON search_entry USING gin ((path || tags) gin_trgm_ops)
  WITH (gin_pending_list_limit = 512) WHERE kind IN ('acquisition', 'analysis');

CREATE TABLE search_tally (
  "scopeId" uuid NOT NULL,
  kind text NOT NULL,
  facet text NOT NULL,
  count bigint NOT NULL,
  bytes bigint NOT NULL,
  PRIMARY KEY ("scopeId", kind, facet)
);

-- A label as one step of a path. A leading number gets its length in front, as a control character that no word
-- has, so that series 10 comes after series 2.
CREATE FUNCTION path_step(label text) RETURNS text LANGUAGE sql IMMUTABLE AS $$
  SELECT CASE WHEN ascii(label) BETWEEN 48 AND 57
    THEN chr(14 + least(17, length(ltrim(label, '0')) - length(ltrim(label, '0123456789')))) ELSE '' END
    || lower(label) || chr(1)
$$;

-- Its plans are kept for the connection's life, and one made for empty tables must suit full ones.
CREATE FUNCTION refresh_search(containers uuid[], files uuid[]) RETURNS void LANGUAGE plpgsql
SET enable_seqscan = off SET enable_hashjoin = off SET enable_mergejoin = off AS $$
BEGIN
  DELETE FROM search_entry WHERE id = ANY (containers || files);
  IF containers <> '{}' THEN
    INSERT INTO search_entry (id, "scopeId", size, kind, path, tags, facet, within)
    SELECT c.id, coalesce(c."projectId", c."groupId"), 0, c.level,
      concat(path_step(subject.label), path_step(session.label),
        CASE WHEN c.level NOT IN ('subject', 'session') THEN path_step(c.label) END),
      lower(array_to_string(c.tags, chr(1))),
      CASE WHEN c.level = 'session' THEN coalesce(left(c.fields->>'timestamp', 7), '') ELSE '' END,
      array_remove(ARRAY[c."subjectId", c."sessionId", c."parentId"], NULL)
    FROM container c
    LEFT JOIN container subject ON subject.id = c."subjectId"
    LEFT JOIN container session ON session.id = c."sessionId"
    WHERE c.id = ANY (containers) AND c."deletedAt" IS NULL;
  END IF;
  IF files <> '{}' THEN
    INSERT INTO search_entry (id, "scopeId", size, kind, path, tags, facet, within)
    SELECT f.id, parent."scopeId", f.size, 'file', parent.path || lower(f.name) || chr(1),
      lower(array_to_string(f.tags, chr(1))),
      CASE WHEN f.type = 'dicom' THEN concat('dicom:', left(f.modality, 300)) ELSE '' END,
      parent.within || parent.id
    FROM file f JOIN search_entry parent ON parent.id = f."parentId"
    WHERE f.id = ANY (files) AND f."deletedAt" IS NULL;
  END IF;
END $$;

CREATE FUNCTION note_files() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  PERFORM refresh_search('{}', array_agg(id)) FROM changed HAVING count(*) > 0;
  RETURN NULL;
END $$;
CREATE TRIGGER files_inserted AFTER INSERT ON file REFERENCING NEW TABLE AS changed EXECUTE FUNCTION note_files();
CREATE TRIGGER files_updated AFTER UPDATE ON file REFERENCING NEW TABLE AS changed EXECUTE FUNCTION note_files();
CREATE TRIGGER files_deleted AFTER DELETE ON file REFERENCING OLD TABLE AS changed EXECUTE FUNCTION note_files();

CREATE FUNCTION note_containers() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  PERFORM refresh_search(array_agg(id), '{}') FROM changed HAVING count(*) > 0;
  RETURN NULL;
END $$;
CREATE TRIGGER containers_inserted AFTER INSERT ON container REFERENCING NEW TABLE AS changed EXECUTE FUNCTION note_containers();
CREATE TRIGGER containers_deleted AFTER DELETE ON container REFERENCING OLD TABLE AS changed EXECUTE FUNCTION note_containers();

-- Most updates only tick a project's clock. A new label or place also changes the entries of what is inside.
CREATE FUNCTION note_changed_containers() RETURNS trigger LANGUAGE plpgsql SET enable_seqscan = off AS $$
DECLARE
  edited uuid[] := ARRAY(SELECT id FROM (
    SELECT id, tags, fields->>'timestamp', "deletedAt" FROM later
    EXCEPT SELECT id, tags, fields->>'timestamp', "deletedAt" FROM earlier) differing);
  moved uuid[] := ARRAY(SELECT id FROM (
    SELECT id, label, "parentId", "subjectId", "sessionId" FROM later
    EXCEPT SELECT id, label, "parentId", "subjectId", "sessionId" FROM earlier) differing);
BEGIN
  IF moved <> '{}' THEN
    moved := moved || ARRAY(SELECT id FROM container WHERE "subjectId" = ANY (moved) OR "sessionId" = ANY (moved));
    PERFORM refresh_search(edited || moved, ARRAY(SELECT id FROM file WHERE "parentId" = ANY (moved) AND "deletedAt" IS NULL));
  ELSIF edited <> '{}' THEN
    PERFORM refresh_search(edited, '{}');
  END IF;
  RETURN NULL;
END $$;
CREATE TRIGGER containers_updated AFTER UPDATE ON container REFERENCING OLD TABLE AS earlier NEW TABLE AS later
  EXECUTE FUNCTION note_changed_containers();

-- Whoever writes to a project holds its lock, so nobody waits for these rows.
CREATE FUNCTION tally_entries() RETURNS trigger LANGUAGE plpgsql SET enable_seqscan = off AS $$
DECLARE
  sign int := CASE TG_OP WHEN 'INSERT' THEN 1 ELSE -1 END;
BEGIN
  IF NOT EXISTS (SELECT FROM changed) THEN RETURN NULL; END IF;
  INSERT INTO search_tally AS tally
  SELECT "scopeId", kind, facet, sign * count(*), sign * sum(size) FROM changed GROUP BY 1, 2, 3
  ON CONFLICT ("scopeId", kind, facet) DO UPDATE SET count = tally.count + excluded.count, bytes = tally.bytes + excluded.bytes;
  IF sign < 0 THEN
    DELETE FROM search_tally WHERE "scopeId" = ANY (ARRAY(SELECT DISTINCT "scopeId" FROM changed)) AND count = 0;
  END IF;
  RETURN NULL;
END $$;
CREATE TRIGGER entries_inserted AFTER INSERT ON search_entry REFERENCING NEW TABLE AS changed EXECUTE FUNCTION tally_entries();
CREATE TRIGGER entries_deleted AFTER DELETE ON search_entry REFERENCING OLD TABLE AS changed EXECUTE FUNCTION tally_entries();

SELECT refresh_search(ARRAY(SELECT id FROM container), ARRAY(SELECT id FROM file));

CREATE TABLE run_tally (
  id bigserial PRIMARY KEY,
  "runId" uuid NOT NULL,
  status item_status NOT NULL,
  code text,
  warning text,
  count bigint NOT NULL,
  bytes bigint NOT NULL
);
CREATE INDEX run_tally_of_run ON run_tally ("runId");

-- Adds a statement's changes to the rows that no other transaction holds, so that it never waits. The argument says
-- which items count.
CREATE FUNCTION tally_items() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  EXECUTE format($sql$
    WITH net AS (
      SELECT "runId", status, code, warnings, sum(sign) AS count, sum(sign * size) AS bytes FROM (%s) item WHERE %s
      GROUP BY 1, 2, 3, 4 HAVING sum(sign) <> 0 OR sum(sign * size) <> 0
    ), change AS (
      SELECT "runId", status, code, unnest(array_prepend(NULL, warnings)) AS warning, count, bytes FROM net
    ), taken AS (
      DELETE FROM run_tally WHERE id = ANY (ARRAY(
        SELECT id FROM run_tally WHERE "runId" = ANY (ARRAY(SELECT DISTINCT "runId" FROM net))
          AND (warning IS NULL OR warning IN (SELECT warning FROM change)) FOR UPDATE SKIP LOCKED))
      RETURNING "runId", status, code, warning, count, bytes
    )
    INSERT INTO run_tally ("runId", status, code, warning, count, bytes)
    SELECT "runId", status, code, warning, sum(count), sum(bytes) FROM (TABLE change UNION ALL TABLE taken) part
    GROUP BY 1, 2, 3, 4 HAVING sum(count) <> 0 OR sum(bytes) <> 0$sql$,
    concat_ws(' UNION ALL ',
      CASE WHEN TG_OP <> 'DELETE' THEN 'SELECT 1 AS sign, * FROM later' END,
      CASE WHEN TG_OP <> 'INSERT' THEN 'SELECT -1 AS sign, * FROM earlier' END),
    TG_ARGV[0]);
  RETURN NULL;
END $$;
CREATE TRIGGER items_inserted AFTER INSERT ON import_item REFERENCING NEW TABLE AS later EXECUTE FUNCTION tally_items('true');
CREATE TRIGGER items_updated AFTER UPDATE ON import_item REFERENCING OLD TABLE AS earlier NEW TABLE AS later EXECUTE FUNCTION tally_items('true');
CREATE TRIGGER items_deleted AFTER DELETE ON import_item REFERENCING OLD TABLE AS earlier EXECUTE FUNCTION tally_items('true');
CREATE TRIGGER items_inserted AFTER INSERT ON export_item REFERENCING NEW TABLE AS later EXECUTE FUNCTION tally_items('NOT extra');
CREATE TRIGGER items_updated AFTER UPDATE ON export_item REFERENCING OLD TABLE AS earlier NEW TABLE AS later EXECUTE FUNCTION tally_items('NOT extra');
CREATE TRIGGER items_deleted AFTER DELETE ON export_item REFERENCING OLD TABLE AS earlier EXECUTE FUNCTION tally_items('NOT extra');

INSERT INTO run_tally ("runId", status, code, warning, count, bytes)
SELECT "runId", status, code, warning, count(*), sum(size) FROM (
  SELECT "runId", status, code, warnings, size FROM import_item
  UNION ALL SELECT "runId", status, code, warnings, size FROM export_item WHERE NOT extra
) item, unnest(array_prepend(NULL, warnings)) warning GROUP BY 1, 2, 3, 4;

CREATE INDEX import_item_left_out ON import_item ("runId", status, id) WHERE status IN ('skipped', 'held', 'failed');
CREATE INDEX export_item_left_out ON export_item ("runId", status, id) WHERE status IN ('skipped', 'held', 'failed');

-- For groups and projects. It is not partial, since Prisma's casts keep Postgres from using such an index.
CREATE INDEX container_of_level ON container (level);

-- The expressions are those of the gateway's QIDO-RS queries.
CREATE INDEX dicom_series_by_date ON dicom_series
  ("projectId", (rpad(translate(attributes->>'StudyDate', '.:', ''), 12, '0') COLLATE "C") DESC NULLS LAST, "studyUid");
CREATE INDEX dicom_series_uid ON dicom_series USING hash ("seriesUid");
CREATE INDEX instance_uid ON instance USING hash (uid);
CREATE INDEX dicom_series_text ON dicom_series USING gin (
  (attributes->>'PatientID') gin_trgm_ops, (attributes->>'PatientName') gin_trgm_ops,
  (attributes->>'AccessionNumber') gin_trgm_ops, (attributes->>'StudyDescription') gin_trgm_ops,
  (attributes->>'SeriesDescription') gin_trgm_ops, (attributes->>'Modality') gin_trgm_ops
) WITH (gin_pending_list_limit = 512);

CREATE INDEX job_unfinished_or_failed ON job (state, id) WHERE state <> 'complete';
CREATE INDEX job_of_rule ON job ("ruleId", id) WHERE "ruleId" IS NOT NULL;

DROP INDEX audit_entry_in_time, audit_entry_of_user;
CREATE INDEX audit_entry_in_time ON audit_entry (at, id);
CREATE INDEX audit_entry_of_user ON audit_entry ("user", at, id);
CREATE INDEX audit_entry_of_action ON audit_entry (action, at, id);
CREATE INDEX audit_entry_of_category ON audit_entry (category, at, id);
CREATE INDEX audit_entry_not_done ON audit_entry (at, id) WHERE status >= 400;

CREATE INDEX revision_begun ON revision ("scopeId", "validFrom");
CREATE INDEX revision_ended ON revision ("scopeId", "validTo") WHERE "validTo" IS NOT NULL;
