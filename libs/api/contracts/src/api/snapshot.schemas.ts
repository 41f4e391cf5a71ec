import { z } from 'zod';
import { idSchema, labelSchema, textSchema, timeSchema } from './common.schemas';
import { purgedVersionSchema } from './dataset.schemas';

export const snapshotSchema = z.object({
  id: idSchema,
  project_id: idSchema,
  label: z.string(),
  created: timeSchema,
  altered: timeSchema.nullable().describe('When a purge took something out of it'),
});
export type Snapshot = z.infer<typeof snapshotSchema>;

export const newSnapshotSchema = z.strictObject({ project_id: idSchema, label: labelSchema.optional() });

export const differenceSchema = z.object({
  change: z.enum(['added', 'changed', 'removed']),
  type: z.string().describe('A level, "analysis" or "file"'),
  id: idSchema,
  path: z.string().describe('From the project down'),
  fields: z.array(z.string()).describe('What changed'),
});
export type Difference = z.infer<typeof differenceSchema>;

export const newPurgeSchema = z.strictObject({
  path: textSchema.describe(
    'A subject, to erase it everywhere; or a project, to erase what is deleted and in no snapshot',
  ),
  dry_run: z.boolean().default(false),
  withdraw: z
    .boolean()
    .default(false)
    .describe("Also keep the subject's patient out, take them out of lookup tables, and erase their copies"),
});

const scopesSchema = z.array(z.string()).describe('The paths of projects and groups, or "the site"');

export const withdrawalSchema = z.object({
  id: idSchema,
  project_id: idSchema.describe('Where it was asked for'),
  user_id: idSchema,
  scopes: scopesSchema,
  created: timeSchema,
});
export type Withdrawal = z.infer<typeof withdrawalSchema>;

const purgeWithdrawalSchema = z.object({
  id: idSchema.nullable().describe('Null in a dry run'),
  has_patient_id: z.boolean().describe("If not, only the subject's label and studies are kept out"),
  scopes: scopesSchema,
  table_rows: z.int().describe('Taken out of lookup tables, over all their versions'),
  tables_left: scopesSchema,
  copies: z.array(
    z.object({
      path: z.string().describe('Of the subject, or only of its project if the caller may not read that'),
      outcome: z.enum(['erased', 'not-allowed', 'unsure', 'differs']),
    }),
  ),
  uncompared_subjects: z.int().describe('Those in other projects whose PatientID could not be compared'),
});
export type PurgeWithdrawal = z.infer<typeof purgeWithdrawalSchema>;

export const purgeSchema = z.object({
  dry_run: z.boolean(),
  containers: z.int(),
  files: z.int(),
  bytes: z.int(),
  altered_snapshots: z.array(idSchema),
  exports: z
    .array(
      z.object({
        id: idSchema,
        label: z.string(),
        created: timeSchema,
        storage_id: idSchema.nullable(),
        files: z.int(),
      }),
    )
    .describe('Past exports that held any of it; those copies are outside the site'),
  datasets: z.array(purgedVersionSchema).describe('Versions of datasets that held any of it'),
  pull_requests: z.int().describe('Requests for the subject that are erased from pulls, and not carried out'),
  held_transfers: z
    .array(idSchema)
    .nullable()
    .describe(
      "Transfers of the subject's patient, which wait for a site admin to reject them. Null for anyone else",
    ),
  withdrawal: purgeWithdrawalSchema
    .nullable()
    .describe(
      'Null for a plain purge, which keeps nobody out, and leaves lookup tables and other projects alone',
    ),
});
export type Purge = z.infer<typeof purgeSchema>;
