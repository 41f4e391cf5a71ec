CREATE TABLE dataset_place (
  id uuid PRIMARY KEY,
  "projectId" uuid NOT NULL REFERENCES container,
  "storageId" uuid REFERENCES storage,
  prefix text NOT NULL,
  location text NOT NULL,
  "deletedAt" timestamptz(3)
);
CREATE INDEX dataset_place_of_project ON dataset_place ("projectId");

CREATE TYPE dataset_version_state AS ENUM ('writing', 'ready', 'doomed', 'gone');

CREATE TABLE dataset_version (
  id uuid PRIMARY KEY,
  "placeId" uuid NOT NULL REFERENCES dataset_place,
  "projectId" uuid NOT NULL REFERENCES container,
  "snapshotId" uuid NOT NULL REFERENCES snapshot,
  sources uuid[] NOT NULL,
  label text NOT NULL,
  "optionsHash" text NOT NULL,
  state dataset_version_state NOT NULL,
  "isLatest" boolean NOT NULL DEFAULT false,
  copies text[] NOT NULL DEFAULT '{}',
  "createdAt" timestamptz(3) NOT NULL DEFAULT now(),
  UNIQUE ("placeId", "snapshotId")
);
CREATE INDEX dataset_version_of_project ON dataset_version ("projectId", id);
CREATE UNIQUE INDEX dataset_version_latest ON dataset_version ("projectId") WHERE "isLatest";

CREATE TABLE dataset_task (
  id uuid PRIMARY KEY,
  kind text NOT NULL,
  "projectId" uuid NOT NULL REFERENCES container,
  "ownerId" uuid NOT NULL REFERENCES account,
  "snapshotId" uuid REFERENCES snapshot,
  status run_status NOT NULL DEFAULT 'pending',
  stage text,
  input text NOT NULL,
  error text,
  attempts integer NOT NULL DEFAULT 0,
  "isWriting" boolean NOT NULL DEFAULT false,
  reused boolean NOT NULL DEFAULT false,
  tables text[] NOT NULL DEFAULT '{}',
  notes text[] NOT NULL DEFAULT '{}',
  "createdAt" timestamptz(3) NOT NULL DEFAULT now()
);
CREATE INDEX dataset_task_of_project ON dataset_task ("projectId");

CREATE TABLE dataset_query (
  id uuid PRIMARY KEY,
  "ownerId" uuid NOT NULL REFERENCES account,
  status run_status NOT NULL DEFAULT 'pending',
  input text NOT NULL,
  error text,
  attempts integer NOT NULL DEFAULT 0,
  size bigint,
  hash text,
  "touchedAt" timestamptz(3) NOT NULL DEFAULT now()
);
