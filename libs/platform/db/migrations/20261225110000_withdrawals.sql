CREATE TABLE subject_patient (
  "subjectId" uuid NOT NULL REFERENCES container ON DELETE CASCADE,
  key text NOT NULL,
  "siteKey" text NOT NULL,
  issuer text NOT NULL,
  birth text NOT NULL,
  sex text NOT NULL,
  name text NOT NULL,
  PRIMARY KEY ("subjectId", key, issuer, birth, sex, name)
);
CREATE INDEX subject_patient_site ON subject_patient ("siteKey");

CREATE TABLE withdrawal (
  id uuid PRIMARY KEY,
  "projectId" uuid NOT NULL REFERENCES container,
  "ownerId" uuid NOT NULL,
  scopes text[] NOT NULL,
  patient jsonb NOT NULL,
  "createdAt" timestamptz(3) NOT NULL DEFAULT now()
);
