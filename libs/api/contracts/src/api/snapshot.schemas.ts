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
});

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
});
export type Purge = z.infer<typeof purgeSchema>;
