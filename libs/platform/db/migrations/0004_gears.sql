CREATE TYPE job_state AS ENUM ('pending', 'running', 'complete', 'failed', 'cancelled');

CREATE TABLE gear (
  id uuid PRIMARY KEY,
  name text NOT NULL,
  version text NOT NULL,
  manifest text NOT NULL,
  runner text,
  "blobKey" text,
  size bigint,
  hash text,
  minutes double precision,
  "memoryMb" integer,
  "createdAt" timestamptz(3) NOT NULL DEFAULT now(),
  UNIQUE (name, version)
);

CREATE TABLE collection (
  id uuid PRIMARY KEY,
  "ownerId" uuid NOT NULL REFERENCES account,
  label text NOT NULL,
  description text,
  "createdAt" timestamptz(3) NOT NULL DEFAULT now(),
  UNIQUE ("ownerId", label)
);

CREATE TABLE collection_member (
  "collectionId" uuid NOT NULL REFERENCES collection ON DELETE CASCADE,
  "containerId" uuid NOT NULL REFERENCES container ON DELETE CASCADE,
  PRIMARY KEY ("collectionId", "containerId")
);
CREATE INDEX collection_member_container ON collection_member ("containerId");

CREATE TABLE batch (
  id uuid PRIMARY KEY,
  "gearId" uuid NOT NULL REFERENCES gear,
  "ownerId" uuid NOT NULL REFERENCES account,
  "projectIds" uuid[] NOT NULL DEFAULT '{}',
  config jsonb NOT NULL,
  plan jsonb NOT NULL,
  "createdAt" timestamptz(3) NOT NULL DEFAULT now(),
  "confirmedAt" timestamptz(3)
);

CREATE TABLE gear_rule (
  id uuid PRIMARY KEY,
  "projectId" uuid NOT NULL REFERENCES container,
  "ownerId" uuid NOT NULL REFERENCES account,
  label text NOT NULL,
  "gearId" uuid NOT NULL REFERENCES gear,
  config jsonb NOT NULL,
  options jsonb NOT NULL,
  enabled boolean NOT NULL,
  "createdAt" timestamptz(3) NOT NULL DEFAULT now(),
  "deletedAt" timestamptz(3)
);
CREATE INDEX gear_rule_in_project ON gear_rule ("projectId");

-- Purging a container takes its jobs with it, and so their logs, which may name it.
CREATE TABLE job (
  id uuid PRIMARY KEY,
  "projectId" uuid NOT NULL,
  "ownerId" uuid NOT NULL REFERENCES account,
  "gearId" uuid NOT NULL REFERENCES gear,
  config jsonb NOT NULL,
  "destinationId" uuid NOT NULL REFERENCES container ON DELETE CASCADE,
  fingerprint text NOT NULL,
  state job_state NOT NULL DEFAULT 'pending',
  reason text,
  warnings text[] NOT NULL DEFAULT '{}',
  "batchId" uuid REFERENCES batch,
  "ruleId" uuid REFERENCES gear_rule,
  "triggerFileId" uuid,
  "triggerVersion" integer,
  "ruleChain" uuid[] NOT NULL DEFAULT '{}',
  attempt integer NOT NULL DEFAULT 1,
  losses integer NOT NULL DEFAULT 0,
  "previousJobId" uuid,
  "nextJobId" uuid,
  "analysisId" uuid,
  runner text,
  "siteUrl" text,
  ticket uuid,
  holder uuid,
  "heartbeatAt" timestamptz(3),
  "createdAt" timestamptz(3) NOT NULL DEFAULT now(),
  "startedAt" timestamptz(3),
  "finishedAt" timestamptz(3)
);
CREATE INDEX job_in_project ON job ("projectId", id);
CREATE INDEX job_pending ON job ("projectId", id) WHERE state = 'pending';
CREATE INDEX job_started ON job ("projectId", "startedAt") WHERE "startedAt" IS NOT NULL;
CREATE INDEX job_held ON job (ticket) WHERE "heartbeatAt" IS NOT NULL;
CREATE INDEX job_on_destination ON job ("destinationId");
CREATE INDEX job_of_analysis ON job ("analysisId") WHERE "analysisId" IS NOT NULL;
CREATE INDEX job_in_batch ON job ("batchId", id) WHERE "batchId" IS NOT NULL;
CREATE INDEX job_triggered ON job ("triggerFileId") WHERE "triggerFileId" IS NOT NULL;
CREATE UNIQUE INDEX job_once_for_rule ON job ("ruleId", "triggerFileId", "triggerVersion") WHERE attempt = 1;

CREATE TABLE job_input (
  "jobId" uuid NOT NULL REFERENCES job ON DELETE CASCADE,
  input text NOT NULL,
  "fileId" uuid NOT NULL,
  version integer NOT NULL,
  PRIMARY KEY ("jobId", input)
);
CREATE INDEX job_input_file ON job_input ("fileId");

CREATE TABLE job_output (
  "jobId" uuid NOT NULL REFERENCES job ON DELETE CASCADE,
  name text NOT NULL,
  "blobKey" text,
  size bigint NOT NULL,
  hash text NOT NULL,
  "fileId" uuid REFERENCES file ON DELETE CASCADE,
  version integer,
  PRIMARY KEY ("jobId", name)
);
CREATE INDEX job_output_file ON job_output ("fileId");
CREATE INDEX job_output_blob ON job_output ("blobKey") WHERE "blobKey" IS NOT NULL;

CREATE TABLE job_log (
  id bigserial PRIMARY KEY,
  "jobId" uuid NOT NULL REFERENCES job ON DELETE CASCADE,
  text text NOT NULL
);
CREATE INDEX job_log_of_job ON job_log ("jobId", id);

CREATE TABLE job_import (
  "runId" uuid PRIMARY KEY REFERENCES run ON DELETE CASCADE,
  "jobId" uuid NOT NULL REFERENCES job ON DELETE CASCADE
);
