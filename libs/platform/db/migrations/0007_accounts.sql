ALTER TABLE account ADD COLUMN "passwordHash" text, ADD COLUMN "oidcSubject" text UNIQUE, ADD COLUMN "disabledAt" timestamptz(3);

CREATE TYPE credential_kind AS ENUM ('key', 'session', 'link');
ALTER TABLE api_key
  ADD COLUMN kind credential_kind NOT NULL DEFAULT 'key',
  ADD COLUMN "readOnly" boolean NOT NULL DEFAULT false,
  ADD COLUMN "expiresAt" timestamptz(3);
CREATE INDEX api_key_of_user ON api_key ("userId");

CREATE TABLE sign_in_count (
  key text PRIMARY KEY,
  count integer NOT NULL,
  since timestamptz(3) NOT NULL
);

CREATE TABLE audit_entry (
  id bigserial PRIMARY KEY,
  at timestamptz(3) NOT NULL DEFAULT now(),
  "user" text,
  via text,
  "credentialId" uuid,
  address text NOT NULL,
  category text NOT NULL,
  action text NOT NULL,
  status integer NOT NULL,
  "scopeIds" uuid[] NOT NULL DEFAULT '{}',
  "targetIds" uuid[] NOT NULL DEFAULT '{}',
  detail text
);
CREATE INDEX audit_entry_of_user ON audit_entry ("user", id);
CREATE INDEX audit_entry_in_time ON audit_entry USING brin (at);
CREATE INDEX audit_entry_in_scope ON audit_entry USING gin ("scopeIds");
CREATE INDEX audit_entry_on_target ON audit_entry USING gin ("targetIds");

CREATE FUNCTION refuse_audit_change() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  RAISE EXCEPTION 'The audit log can only be added to.';
END $$;
CREATE TRIGGER audit_entry_append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON audit_entry
  FOR EACH STATEMENT EXECUTE FUNCTION refuse_audit_change();

-- Every blob that a row names. The garbage collector keeps these, a backup copies them, and verification reads them.
CREATE INDEX staged_file_blob ON staged_file ("blobKey");
CREATE VIEW named_blob (key, kind, id, version, size, hash) AS
  SELECT "blobKey", 'file', "fileId", version, size, hash FROM file_version
  UNION ALL SELECT "blobKey", 'gear', id, NULL, size, hash FROM gear WHERE "blobKey" IS NOT NULL
  UNION ALL SELECT "blobKey", 'import', "runId", NULL, size, hash FROM staged_file
  UNION ALL SELECT "blobKey", 'import', "runId", NULL, size, hash FROM upload WHERE "blobKey" IS NOT NULL
  UNION ALL SELECT "blobKey", 'transfer', "transferId", NULL, size, hash FROM transfer_batch
  UNION ALL SELECT "blobKey", 'job', "jobId", NULL, size, hash FROM job_output WHERE "blobKey" IS NOT NULL;
