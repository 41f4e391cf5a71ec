-- A version of a series that has grown is a joined blob, whose bytes lie in several stored ones. These rows name them.
CREATE TABLE file_part (
  "fileId" uuid NOT NULL REFERENCES file,
  "blobKey" text NOT NULL,
  size bigint NOT NULL,
  hash text NOT NULL,
  PRIMARY KEY ("fileId", "blobKey")
);
CREATE INDEX file_part_blob ON file_part ("blobKey");

CREATE OR REPLACE VIEW named_blob (key, kind, id, version, size, hash) AS
  SELECT "blobKey", 'file', "fileId", version, size, hash FROM file_version
  UNION ALL SELECT "blobKey", 'part', "fileId", NULL, size, hash FROM file_part
  UNION ALL SELECT "blobKey", 'gear', id, NULL, size, hash FROM gear WHERE "blobKey" IS NOT NULL
  UNION ALL SELECT "blobKey", 'import', "runId", NULL, size, hash FROM staged_file
  UNION ALL SELECT "blobKey", 'import', "runId", NULL, size, hash FROM upload WHERE "blobKey" IS NOT NULL
  UNION ALL SELECT "blobKey", 'transfer', "transferId", NULL, size, hash FROM transfer_batch
  UNION ALL SELECT "blobKey", 'job', "jobId", NULL, size, hash FROM job_output WHERE "blobKey" IS NOT NULL;

CREATE TABLE outgrown_version (
  "fileId" uuid NOT NULL,
  version integer NOT NULL,
  "keptUntil" timestamptz(3) NOT NULL,
  PRIMARY KEY ("fileId", version),
  FOREIGN KEY ("fileId", version) REFERENCES file_version ON DELETE CASCADE
);

-- What is already stored was promised to stay.
ALTER TABLE file_version ADD COLUMN "isDroppable" boolean NOT NULL DEFAULT false;
ALTER TABLE file_version ALTER "isDroppable" SET DEFAULT true;
