import { z } from 'zod';
import { idSchema, jsonObjectSchema, pageQuerySchema, timeSchema } from './common.schemas';
import { gearChoiceKeys, placeSchema } from './gear.schemas';
import { gearInfoSchema, originSchema } from './hierarchy.schemas';
import { runWarningSchema } from './run.schemas';

export const JOB_STATES = ['pending', 'running', 'complete', 'failed', 'cancelled'] as const;
export const jobStateSchema = z.enum(JOB_STATES);
export type JobState = z.infer<typeof jobStateSchema>;

const versionKeys = { file_id: idSchema, name: z.string(), version: z.int() };
const inputsSchema = z.array(z.object({ input: z.string(), ...versionKeys }));

export const jobSchema = z.object({
  id: idSchema,
  project_id: idSchema,
  state: jobStateSchema,
  reason: z.string().nullable().describe('Why it failed or was cancelled'),
  warnings: z.array(z.string()),
  gear: gearInfoSchema,
  config: jsonObjectSchema,
  destination: placeSchema,
  inputs: inputsSchema,
  outputs: z.array(z.object(versionKeys)),
  analysis_id: idSchema.nullable(),
  user: z.string(),
  batch_id: idSchema.nullable(),
  rule_id: idSchema.nullable(),
  attempt: z.int(),
  previous_job_id: idSchema.nullable(),
  next_job_id: idSchema.nullable(),
  runner: z.string().nullable(),
  created: timeSchema,
  started: timeSchema.nullable(),
  finished: timeSchema.nullable(),
});
export type Job = z.infer<typeof jobSchema>;

export const jobQuerySchema = pageQuerySchema.extend({
  container: idSchema.optional().describe('Jobs on this container or on anything in it'),
  file: idSchema.optional().describe('Jobs that read or made this file'),
  batch: idSchema.optional(),
  rule: idSchema.optional(),
  state: jobStateSchema.optional(),
});
export type JobQuery = z.output<typeof jobQuerySchema>;

export const jobLogSchema = z.object({
  text: z.string(),
  next_cursor: z.string().nullable().describe('Null once the job has ended and all of its log is read'),
});
export type JobLog = z.infer<typeof jobLogSchema>;

export const jobWorkSchema = z.object({
  manifest: jsonObjectSchema,
  config: jsonObjectSchema.describe('config.json'),
  has_folder: z.boolean(),
  inputs: z.array(z.object({ input: z.string(), name: z.string(), hash: z.string() })),
});
export type JobWork = z.infer<typeof jobWorkSchema>;

export const provenanceSchema = z.object({
  files: z
    .array(
      z.object({
        ...versionKeys,
        path: z.string(),
        hash: z.string(),
        origin: originSchema,
        deid_profile: z.object({ id: idSchema, name: z.string().nullable(), version: z.int() }).nullable(),
        created: timeSchema,
      }),
    )
    .describe('The version asked for, and then each that it was made from'),
  jobs: z.array(jobSchema).describe('Those that made them'),
});
export type Provenance = z.infer<typeof provenanceSchema>;

export const newBatchSchema = z.strictObject({
  ...gearChoiceKeys,
  container_ids: z
    .array(idSchema)
    .max(10_000)
    .default([])
    .describe('Projects, subjects, sessions or acquisitions'),
  collection_id: idSchema.optional(),
  skip_done: z.boolean().default(false),
});
export type NewBatch = z.output<typeof newBatchSchema>;

export const batchSchema = z.object({
  id: idSchema,
  state: z.enum(['previewed', 'running', 'complete', 'failed', 'cancelled']),
  gear: gearInfoSchema,
  config: jsonObjectSchema,
  project_ids: z.array(idSchema),
  user: z.string(),
  counts: z.record(z.enum(['total', ...JOB_STATES]), z.int()).describe("Of each job's last attempt"),
  warnings: z.array(runWarningSchema).describe('Those of the imports that its jobs made'),
  created: timeSchema,
});
export type Batch = z.infer<typeof batchSchema>;

const leftOutSchema = z.array(placeSchema.extend({ reason: z.string() }));

export const batchPreviewSchema = batchSchema.extend({
  matched: z.array(placeSchema.extend({ inputs: inputsSchema })).describe('One job each'),
  ambiguous: leftOutSchema,
  not_matched: leftOutSchema,
  already_done: leftOutSchema,
});
export type BatchPreview = z.infer<typeof batchPreviewSchema>;
