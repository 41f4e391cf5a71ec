CREATE TABLE pacs_node (
  id uuid PRIMARY KEY,
  label text NOT NULL,
  "aeTitle" text,
  host text,
  port integer,
  addresses text[] NOT NULL DEFAULT '{}',
  tls boolean NOT NULL,
  ca text,
  url text,
  "authorization" text,
  retrieve text NOT NULL,
  "routeBy" text[] NOT NULL DEFAULT '{}',
  routes jsonb NOT NULL,
  "sendTo" uuid[] NOT NULL DEFAULT '{}',
  "pullFor" uuid[] NOT NULL DEFAULT '{}',
  "exportFor" uuid[] NOT NULL DEFAULT '{}',
  "requestsPerMinute" integer NOT NULL,
  "nextRequestAt" timestamptz(3) NOT NULL DEFAULT now(),
  "ownerId" uuid NOT NULL REFERENCES account,
  "createdAt" timestamptz(3) NOT NULL DEFAULT now(),
  "deletedAt" timestamptz(3)
);
CREATE UNIQUE INDEX pacs_node_label ON pacs_node (label) WHERE "deletedAt" IS NULL;

CREATE TABLE spool (
  id uuid PRIMARY KEY,
  "nodeId" uuid NOT NULL REFERENCES pacs_node,
  "calledAe" text NOT NULL,
  retrieved boolean NOT NULL,
  "createdAt" timestamptz(3) NOT NULL DEFAULT now(),
  "leaseUntil" timestamptz(3) NOT NULL,
  "closedAt" timestamptz(3),
  acknowledged integer NOT NULL DEFAULT 0,
  sorted boolean NOT NULL DEFAULT false
);

CREATE TABLE pull (
  id uuid PRIMARY KEY,
  "nodeId" uuid NOT NULL REFERENCES pacs_node,
  "projectId" uuid NOT NULL REFERENCES container,
  "ownerId" uuid NOT NULL REFERENCES account,
  status run_status NOT NULL DEFAULT 'running',
  error text,
  step integer NOT NULL DEFAULT 0,
  attempts integer NOT NULL DEFAULT 0,
  "createdAt" timestamptz(3) NOT NULL DEFAULT now(),
  "finishedAt" timestamptz(3)
);
CREATE INDEX pull_in_project ON pull ("projectId", id);

CREATE TABLE pull_request (
  id bigserial PRIMARY KEY,
  "pullId" uuid NOT NULL REFERENCES pull,
  query text,
  studies text,
  found integer NOT NULL DEFAULT 0,
  finished boolean NOT NULL DEFAULT false,
  code text,
  reason text
);
CREATE INDEX pull_request_in_pull ON pull_request ("pullId", finished, id);

CREATE TABLE transfer (
  id uuid PRIMARY KEY,
  "nodeId" uuid NOT NULL REFERENCES pacs_node,
  "calledAe" text NOT NULL,
  key text UNIQUE,
  "projectId" uuid REFERENCES container,
  routing text,
  "heldCode" text,
  "heldReason" text,
  "pullRequestId" bigint REFERENCES pull_request,
  expected integer,
  "completeAt" timestamptz(3),
  "createdAt" timestamptz(3) NOT NULL DEFAULT now()
);

CREATE TABLE transfer_batch (
  id uuid PRIMARY KEY,
  "transferId" uuid NOT NULL REFERENCES transfer,
  "seriesKey" text NOT NULL,
  "blobKey" text NOT NULL,
  size bigint NOT NULL,
  hash text NOT NULL,
  listing jsonb NOT NULL,
  "fileCount" integer NOT NULL,
  "receivedAt" timestamptz(3) NOT NULL
);
CREATE INDEX transfer_batch_in_transfer ON transfer_batch ("transferId");
CREATE INDEX transfer_batch_blob ON transfer_batch ("blobKey");

ALTER TABLE run
  ADD COLUMN via text,
  ADD COLUMN "pacsNodeId" uuid REFERENCES pacs_node,
  ADD COLUMN "pullRequestId" bigint REFERENCES pull_request;
CREATE INDEX run_of_pull_request ON run ("pullRequestId") WHERE "pullRequestId" IS NOT NULL;

ALTER TABLE instance ADD COLUMN "seriesUid" text, ADD COLUMN uid text, ADD COLUMN "sopClass" text;

CREATE TABLE dicom_series (
  "fileId" uuid NOT NULL REFERENCES file ON DELETE CASCADE,
  "seriesUid" text NOT NULL,
  "studyUid" text NOT NULL,
  "projectId" uuid NOT NULL,
  version integer NOT NULL,
  instances integer NOT NULL,
  attributes jsonb NOT NULL,
  PRIMARY KEY ("fileId", "seriesUid")
);
CREATE INDEX dicom_series_in_study ON dicom_series ("projectId", "studyUid", "seriesUid");

CREATE TABLE public_event (
  id uuid PRIMARY KEY,
  type text NOT NULL,
  data jsonb NOT NULL,
  "projectId" uuid,
  "createdAt" timestamptz(3) NOT NULL DEFAULT now(),
  position bigint
);
CREATE SEQUENCE public_event_position;
CREATE UNIQUE INDEX public_event_in_order ON public_event (position) WHERE position IS NOT NULL;
CREATE INDEX public_event_unnumbered ON public_event (id) WHERE position IS NULL;

CREATE TABLE webhook (
  id uuid PRIMARY KEY,
  url text NOT NULL,
  secret text NOT NULL,
  types text[] NOT NULL DEFAULT '{}',
  "containerId" uuid REFERENCES container,
  "createdAt" timestamptz(3) NOT NULL DEFAULT now(),
  "wakeAt" timestamptz(3),
  "busyUntil" timestamptz(3)
);

CREATE TABLE webhook_delivery (
  id bigserial PRIMARY KEY,
  "webhookId" uuid NOT NULL REFERENCES webhook ON DELETE CASCADE,
  "eventId" uuid NOT NULL REFERENCES public_event ON DELETE CASCADE,
  status text NOT NULL DEFAULT 'pending',
  attempts jsonb NOT NULL DEFAULT '[]',
  "nextAt" timestamptz(3) DEFAULT now()
);
CREATE INDEX webhook_delivery_of_webhook ON webhook_delivery ("webhookId", id);
CREATE INDEX webhook_delivery_due ON webhook_delivery ("webhookId", "nextAt") WHERE "nextAt" IS NOT NULL;
CREATE INDEX webhook_delivery_of_event ON webhook_delivery ("eventId");
