CREATE TYPE level AS ENUM ('group', 'project', 'subject', 'session', 'acquisition', 'analysis');
CREATE TYPE run_kind AS ENUM ('import', 'export');
CREATE TYPE run_status AS ENUM ('pending', 'running', 'completed', 'failed', 'cancelled');
CREATE TYPE item_status AS ENUM ('pending', 'done', 'skipped', 'held', 'failed');

CREATE TABLE setting (
  name text PRIMARY KEY,
  value text NOT NULL
);

CREATE TABLE account (
  id uuid PRIMARY KEY,
  name text NOT NULL UNIQUE,
  "siteAdmin" boolean NOT NULL,
  "createdAt" timestamptz(3) NOT NULL DEFAULT now()
);

CREATE TABLE api_key (
  id uuid PRIMARY KEY,
  "userId" uuid NOT NULL REFERENCES account,
  label text NOT NULL,
  hash text NOT NULL UNIQUE,
  "createdAt" timestamptz(3) NOT NULL DEFAULT now(),
  "revokedAt" timestamptz(3)
);

CREATE TABLE container (
  id uuid PRIMARY KEY,
  level level NOT NULL,
  "parentId" uuid REFERENCES container,
  "groupId" uuid NOT NULL,
  "projectId" uuid,
  "subjectId" uuid,
  "sessionId" uuid,
  label text NOT NULL,
  fields jsonb NOT NULL,
  tags text[] NOT NULL DEFAULT '{}',
  info jsonb NOT NULL,
  "sourceKey" text,
  "arrivalKey" text,
  revision integer NOT NULL,
  clock integer NOT NULL DEFAULT 0,
  "keyFingerprint" text,
  "createdAt" timestamptz(3) NOT NULL DEFAULT now(),
  "modifiedAt" timestamptz(3) NOT NULL DEFAULT now(),
  "deletedAt" timestamptz(3)
);
CREATE UNIQUE INDEX container_group_label ON container (label) WHERE level = 'group' AND "deletedAt" IS NULL;
CREATE UNIQUE INDEX container_label ON container ("parentId", label)
  WHERE level IN ('project', 'subject') AND "deletedAt" IS NULL;
CREATE INDEX container_children ON container ("parentId", label, id);
CREATE INDEX container_in_project ON container ("projectId", label, id);
CREATE INDEX container_in_subject ON container ("subjectId");
CREATE INDEX container_in_session ON container ("sessionId");
CREATE INDEX container_source ON container ("sourceKey");

CREATE TABLE role_grant (
  "userId" uuid NOT NULL REFERENCES account,
  "containerId" uuid NOT NULL REFERENCES container,
  role text NOT NULL,
  PRIMARY KEY ("userId", "containerId")
);

CREATE TABLE deid_profile (
  id uuid PRIMARY KEY,
  "containerId" uuid REFERENCES container,
  version integer NOT NULL,
  name text,
  text text NOT NULL,
  "lookupTable" text,
  "keyFingerprint" text,
  "createdAt" timestamptz(3) NOT NULL DEFAULT now(),
  "retiredAt" timestamptz(3)
);
CREATE INDEX deid_profile_scope ON deid_profile ("containerId", version);

CREATE TABLE file (
  id uuid PRIMARY KEY,
  "projectId" uuid NOT NULL,
  "parentId" uuid NOT NULL REFERENCES container,
  name text NOT NULL,
  type text,
  mimetype text NOT NULL,
  modality text,
  classification jsonb NOT NULL,
  tags text[] NOT NULL DEFAULT '{}',
  info jsonb NOT NULL,
  "seriesKey" text,
  "arrivalKey" text,
  version integer NOT NULL,
  "blobKey" text NOT NULL,
  size bigint NOT NULL,
  hash text NOT NULL,
  "zipMemberCount" integer,
  origin jsonb NOT NULL,
  "deidProfileId" uuid REFERENCES deid_profile,
  revision integer NOT NULL,
  "createdAt" timestamptz(3) NOT NULL DEFAULT now(),
  "modifiedAt" timestamptz(3) NOT NULL DEFAULT now(),
  "deletedAt" timestamptz(3)
);
CREATE UNIQUE INDEX file_name ON file ("parentId", name) WHERE "deletedAt" IS NULL;
CREATE INDEX file_in_project ON file ("projectId", name, id);
CREATE INDEX file_series ON file ("seriesKey");

CREATE TABLE file_version (
  "fileId" uuid NOT NULL REFERENCES file,
  version integer NOT NULL,
  "blobKey" text NOT NULL,
  size bigint NOT NULL,
  hash text NOT NULL,
  "zipMemberCount" integer,
  origin jsonb NOT NULL,
  "deidProfileId" uuid REFERENCES deid_profile,
  "createdAt" timestamptz(3) NOT NULL DEFAULT now(),
  PRIMARY KEY ("fileId", version)
);
CREATE INDEX file_version_blob ON file_version ("blobKey");

CREATE TABLE instance (
  "fileId" uuid NOT NULL REFERENCES file,
  "sopKey" text COLLATE "C" NOT NULL,
  "contentHash" text NOT NULL,
  name text NOT NULL,
  number integer,
  "offset" bigint NOT NULL,
  size bigint NOT NULL,
  crc bigint NOT NULL,
  PRIMARY KEY ("fileId", "sopKey")
);
CREATE INDEX instance_sop ON instance ("sopKey");

CREATE TABLE revision (
  "nodeId" uuid NOT NULL,
  number integer NOT NULL,
  "scopeId" uuid NOT NULL,
  kind text NOT NULL,
  "parentId" uuid,
  name text NOT NULL,
  data jsonb NOT NULL,
  "validFrom" integer NOT NULL,
  "validTo" integer,
  PRIMARY KEY ("nodeId", number)
);
CREATE INDEX revision_children ON revision ("parentId", "nodeId");
CREATE INDEX revision_in_scope ON revision ("scopeId", kind, "nodeId");

CREATE TABLE snapshot (
  id uuid PRIMARY KEY,
  "projectId" uuid NOT NULL REFERENCES container,
  tick integer NOT NULL,
  label text NOT NULL,
  "alteredAt" timestamptz(3),
  "deletedAt" timestamptz(3),
  "createdAt" timestamptz(3) NOT NULL DEFAULT now()
);
CREATE INDEX snapshot_in_project ON snapshot ("projectId", id);

CREATE TABLE storage (
  id uuid PRIMARY KEY,
  label text NOT NULL,
  kind text NOT NULL,
  location text NOT NULL,
  url text NOT NULL,
  "createdAt" timestamptz(3) NOT NULL DEFAULT now(),
  "deletedAt" timestamptz(3)
);
CREATE UNIQUE INDEX storage_label ON storage (label) WHERE "deletedAt" IS NULL;

CREATE TABLE storage_grant (
  "storageId" uuid NOT NULL REFERENCES storage,
  "containerId" uuid NOT NULL REFERENCES container,
  "mayWrite" boolean NOT NULL,
  PRIMARY KEY ("storageId", "containerId")
);

CREATE TABLE run (
  id uuid PRIMARY KEY,
  kind run_kind NOT NULL,
  "projectId" uuid NOT NULL REFERENCES container,
  "ownerId" uuid NOT NULL REFERENCES account,
  label text NOT NULL,
  status run_status NOT NULL DEFAULT 'pending',
  error text,
  options jsonb NOT NULL,
  description text,
  "dryRun" boolean NOT NULL DEFAULT false,
  warnings text[] NOT NULL DEFAULT '{}',
  "matchedFilters" text[] NOT NULL DEFAULT '{}',
  "storageId" uuid REFERENCES storage,
  "listedUpTo" text,
  tick integer,
  announced boolean NOT NULL DEFAULT false,
  "deidProfileId" uuid REFERENCES deid_profile,
  "snapshotId" uuid REFERENCES snapshot,
  "createdAt" timestamptz(3) NOT NULL DEFAULT now(),
  "touchedAt" timestamptz(3) NOT NULL DEFAULT now(),
  "finishedAt" timestamptz(3),
  "pathsPurgedAt" timestamptz(3)
);
CREATE INDEX run_in_project ON run ("projectId", kind, id);

CREATE TABLE upload (
  id uuid PRIMARY KEY,
  "runId" uuid NOT NULL REFERENCES run,
  "blobKey" text,
  size bigint NOT NULL,
  hash text NOT NULL,
  listing jsonb,
  "fileCount" integer,
  unpacked boolean NOT NULL DEFAULT false,
  "scannedAt" timestamptz(3)
);
CREATE INDEX upload_in_run ON upload ("runId");
CREATE INDEX upload_blob ON upload ("blobKey");

CREATE TABLE staged_file (
  id uuid PRIMARY KEY,
  "runId" uuid NOT NULL REFERENCES run,
  "blobKey" text NOT NULL,
  size bigint NOT NULL,
  hash text NOT NULL,
  "deidProfileId" uuid REFERENCES deid_profile,
  placement jsonb NOT NULL
);
CREATE INDEX staged_file_in_run ON staged_file ("runId");

CREATE TABLE import_item (
  id bigserial PRIMARY KEY,
  "runId" uuid NOT NULL REFERENCES run,
  path text NOT NULL,
  size bigint NOT NULL,
  "modifiedAt" timestamptz(3) NOT NULL,
  status item_status NOT NULL,
  code text,
  reason text,
  warnings text[] NOT NULL DEFAULT '{}',
  accepted text[] NOT NULL DEFAULT '{}',
  "uploadId" uuid REFERENCES upload,
  "offset" bigint NOT NULL,
  "unitId" uuid,
  source jsonb,
  details jsonb,
  "stagedFileId" uuid REFERENCES staged_file ON DELETE SET NULL,
  member jsonb,
  "fileId" uuid,
  destination text,
  branch text[] NOT NULL DEFAULT '{}'
);
CREATE INDEX import_item_in_run ON import_item ("runId", id);
CREATE INDEX import_item_open ON import_item ("runId", status) WHERE status IN ('pending', 'held');
CREATE INDEX import_item_in_unit ON import_item ("unitId") WHERE "unitId" IS NOT NULL;
CREATE INDEX import_item_in_upload ON import_item ("uploadId") WHERE "uploadId" IS NOT NULL;
CREATE INDEX import_item_staged ON import_item ("stagedFileId") WHERE "stagedFileId" IS NOT NULL;

CREATE TABLE export_item (
  id bigserial PRIMARY KEY,
  "runId" uuid NOT NULL REFERENCES run,
  path text NOT NULL,
  size bigint NOT NULL,
  "modifiedAt" timestamptz(3) NOT NULL,
  status item_status NOT NULL,
  code text,
  reason text,
  warnings text[] NOT NULL DEFAULT '{}',
  extra boolean NOT NULL DEFAULT false,
  "fileId" uuid,
  version integer,
  hash text,
  "blobKey" text,
  "offset" bigint NOT NULL DEFAULT 0,
  "unitId" uuid
);
CREATE INDEX export_item_in_run ON export_item ("runId", id);
CREATE INDEX export_item_open ON export_item ("runId") WHERE status = 'pending';
CREATE INDEX export_item_in_unit ON export_item ("unitId");

CREATE TABLE export_preparation (
  "runId" uuid NOT NULL REFERENCES run,
  "fileId" uuid NOT NULL,
  version integer NOT NULL,
  name text NOT NULL,
  unzip boolean NOT NULL,
  "unitId" uuid NOT NULL,
  result jsonb,
  PRIMARY KEY ("runId", "fileId")
);
CREATE INDEX export_preparation_open ON export_preparation ("runId", "unitId") WHERE result IS NULL;

CREATE TABLE doomed_blob (
  "blobKey" text PRIMARY KEY
);

CREATE TABLE outbox (
  id uuid PRIMARY KEY,
  type text NOT NULL,
  data jsonb NOT NULL,
  traceparent text,
  "createdAt" timestamptz(3) NOT NULL DEFAULT now(),
  attempts integer NOT NULL DEFAULT 0,
  "dueAt" timestamptz(3) NOT NULL DEFAULT now()
);
CREATE INDEX outbox_by_type ON outbox (type, id);

-- Postgres sends a notification only on commit, so a listener never wakes before the event is visible.
CREATE FUNCTION notify_outbox() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  PERFORM pg_notify('outbox', NEW.type);
  RETURN NULL;
END $$;
CREATE TRIGGER outbox_inserted AFTER INSERT ON outbox FOR EACH ROW EXECUTE FUNCTION notify_outbox();

CREATE TABLE parked_event (
  id uuid PRIMARY KEY,
  type text NOT NULL,
  data jsonb NOT NULL,
  service text NOT NULL,
  attempts integer NOT NULL,
  error text NOT NULL,
  "parkedAt" timestamptz(3) NOT NULL DEFAULT now()
);
