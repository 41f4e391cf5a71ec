CREATE TABLE deid_scan (
  id uuid PRIMARY KEY,
  "projectId" uuid NOT NULL REFERENCES container ON DELETE CASCADE,
  "containerId" uuid NOT NULL,
  "againstId" uuid,
  status run_status NOT NULL DEFAULT 'pending',
  attempts integer NOT NULL DEFAULT 0,
  files integer NOT NULL DEFAULT 0,
  verdict text,
  report text,
  error text,
  "createdAt" timestamptz(3) NOT NULL DEFAULT now()
);
CREATE INDEX deid_scan_of_project ON deid_scan ("projectId", id);
