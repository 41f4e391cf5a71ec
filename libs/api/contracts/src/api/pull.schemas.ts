import { z } from 'zod';
import { idSchema, labelSchema, textSchema, timeSchema } from './common.schemas';
import { runStatusSchema, runWarningSchema } from './run.schemas';

export const PULL_LIMITS = { requests: 20_000, studiesPerRequest: 5000, studiesPerSearch: 1000 } as const;

/** In a DICOM query a backslash separates values. */
const pattern = z
  .string()
  .trim()
  .min(1, 'must not be empty')
  .max(64)
  .refine((value) => !/[\\\p{Cc}]/u.test(value), 'cannot hold a backslash or a control character');
const exact = pattern.regex(/^[^*?]*$/, 'cannot hold * or ?, which a PACS takes for wildcards');
const day = z.iso.date('must be a date such as 2024-03-01');

const otherKeys = {
  study_uid: z.string().regex(/^[\d.]{1,64}$/, 'must be a UID'),
  from: day.describe('The first study date'),
  to: day.describe('The last'),
};
const inOrder = ({ from, to }: { from?: string; to?: string }): boolean => !from || !to || from <= to;
const OUT_OF_ORDER = 'the first date is after the last';

export const studyQuerySchema = z
  .strictObject({ accession: pattern, patient_id: pattern, patient_name: pattern, ...otherKeys })
  .partial()
  .refine(
    (query) => Object.keys(query).length > 0,
    'give a patient, an accession number, a study UID or dates',
  )
  .refine(inOrder, OUT_OF_ORDER);
export type StudyQuery = z.infer<typeof studyQuerySchema>;

export const pullQuerySchema = z
  .strictObject({
    accession: exact,
    patient_id: exact,
    ...otherKeys,
    subject: labelSchema.describe('The label for its subject'),
    session: labelSchema.describe('The label for its session'),
  })
  .partial()
  .refine(
    ({ accession, patient_id, study_uid, from, to }) => accession ?? patient_id ?? study_uid ?? (from && to),
    'give an accession number, a patient ID, a study UID, or both a first and a last date',
  )
  .refine(inOrder, OUT_OF_ORDER);
export type PullQuery = z.infer<typeof pullQuerySchema>;

export const foundStudySchema = z.object({
  study_uid: z.string(),
  accession: z.string(),
  patient_id: z.string(),
  patient_name: z.string(),
  date: z.string(),
  description: z.string(),
  modalities: z.array(z.string()),
  instances: z.int().nullable(),
});
export type FoundStudy = z.infer<typeof foundStudySchema>;

export const studySearchSchema = z.strictObject({
  project_id: idSchema.optional().describe('A project that may pull from it. A site admin needs none'),
  query: studyQuerySchema,
});
export type StudySearch = z.infer<typeof studySearchSchema>;

export const foundStudiesSchema = z.object({
  studies: z.array(foundStudySchema),
  truncated: z.boolean().describe('The PACS has more'),
});
export type FoundStudies = z.infer<typeof foundStudiesSchema>;

export const newPullSchema = z.strictObject({
  pacs_id: idSchema,
  project_id: idSchema,
  requests: z.array(pullQuerySchema).min(1).max(PULL_LIMITS.requests),
});
export type NewPull = z.infer<typeof newPullSchema>;

export const studyReadySchema = z.strictObject({
  pacs: labelSchema.describe('Its label or id'),
  project: textSchema.describe('fw://GROUP/PROJECT, or its id'),
  study: pullQuerySchema,
});
export type StudyReady = z.infer<typeof studyReadySchema>;

const outcomes = { done: z.int(), skipped: z.int(), held: z.int(), failed: z.int() };

export const pullSchema = z.object({
  id: idSchema,
  project_id: idSchema,
  pacs: z.object({ id: idSchema, label: z.string() }),
  status: runStatusSchema,
  error: z.string().nullable(),
  counts: z.object({ total: z.int(), pending: z.int(), ...outcomes }).describe('Of requests'),
  studies: z.int().describe('Found so far'),
  files: z.object(outcomes),
  warnings: z.array(runWarningSchema).describe('Those of all its imports'),
  created: timeSchema,
});
export type Pull = z.infer<typeof pullSchema>;

export const pullRequestSchema = z.object({
  id: z.int(),
  query: z.record(z.string(), z.string()).nullable().describe('Null once the report is purged'),
  status: z.enum(['pending', 'done', 'skipped', 'held', 'failed']),
  code: z.string().nullable(),
  reason: z.string().nullable(),
  studies: z.int(),
  files: z.object(outcomes),
  import_ids: z.array(idSchema),
  warnings: z.array(z.string()).describe('Those of its imports'),
});
export type PullRequest = z.infer<typeof pullRequestSchema>;
