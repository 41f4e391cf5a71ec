import type { Json } from '@larmor/db';
import type { PatientMark } from '@larmor/intake';
import type { Generated, Selectable } from 'kysely';

declare module '@larmor/db' {
  interface Tables {
    subject_patient: SubjectPatientTable;
    withdrawal: WithdrawalTable;
  }
}

/** A patient whose files were stored under a subject. It goes with the subject. */
export interface SubjectPatientTable {
  subjectId: string;
  /** These are a `PatientMark`. */
  key: string;
  siteKey: string;
  issuer: string;
  birth: string;
  sex: string;
  name: string;
}

/** The keyed hash of a PatientID, and the project that it was made for. */
export interface ProjectKey {
  projectId: string;
  key: string;
}

/** Keyed hashes only. */
export interface WithdrawnPatient {
  ids: ProjectKey[];
  marks: PatientMark[];
  /** Those known from the marks and from lookup tables. */
  issuers: string[];
  /** Other people who have one of the IDs, by their files and by their rows in a lookup table. */
  otherMarks: PatientMark[];
  otherCodes: string[];
  /** For files that have no PatientID. */
  labels: string[];
  studies: string[];
}

export interface WithdrawalTable {
  id: string;
  /** Where it was asked for. */
  projectId: string;
  ownerId: string;
  /** Where it applies: the ids of projects and groups, or `site`. */
  scopes: string[];
  patient: Json<WithdrawnPatient>;
  createdAt: Generated<Date>;
}
export type WithdrawalRow = Selectable<WithdrawalTable>;
