import { z } from 'zod';
import { LIMITS } from '../limits';
import { idSchema, labelSchema, textSchema } from './common.schemas';
import { newDeidProfileSchema } from './deid.schemas';
import { commonRuleKeys, commonRunOptions, newRunKeys, runItemSchema, runSchema } from './run.schemas';

const exportRuleSchema = z
  .strictObject({
    ...commonRuleKeys,
    path: textSchema,
    metadata: z.boolean(),
    analyses: z.boolean(),
    unzip: z.boolean(),
    unzip_path: z.enum(['original', 'underscore', 'basename']),
  })
  .partial();

export const exportOptionsSchema = z.strictObject({
  ...commonRunOptions,
  pacs_id: idSchema.optional().describe('A PACS to send the DICOM instances to, in place of a storage'),
  rules: z.array(exportRuleSchema).min(1).max(LIMITS.rules).default([{}]),
  overwrite: z.enum(['auto', 'never', 'always']).default('auto'),
  delete_extra: z.boolean().default(false).describe('Implies overwrite: always'),
  max_deletions: z
    .int()
    .nonnegative()
    .optional()
    .describe('Delete nothing if there are more extras than this'),
});
export type ExportOptions = z.output<typeof exportOptionsSchema>;

export const newExportSchema = exportOptionsSchema.extend({
  ...newRunKeys,
  snapshot_id: idSchema.optional().describe('Default: a new snapshot'),
  deid_profile: newDeidProfileSchema.optional().describe('A further profile, for data that leaves the site'),
  deid_profile_of: idSchema.optional().describe('An earlier export, whose further profile is used again'),
});
export type NewExport = z.output<typeof newExportSchema>;

export const exportSchema = runSchema.extend({
  options: exportOptionsSchema,
  snapshot_id: idSchema.nullable().describe('Null for a dry run of the project as it was then'),
  snapshot_altered: z.boolean().describe('A purge has since taken something out of the snapshot'),
  deid_profile: z.object({ name: z.string().nullable() }).nullable(),
  deleted: z.int().describe('Extra files deleted at the destination'),
});
export type Export = z.infer<typeof exportSchema>;

export const exportItemSchema = runItemSchema.extend({
  version: z.int().nullable(),
  sha256: z.string().nullable(),
  extra: z.boolean().describe('It was at the destination and is no part of the export'),
});
export type ExportItem = z.infer<typeof exportItemSchema>;

export const itemIdsSchema = z.array(z.int().nonnegative()).max(LIMITS.pageSize);

const exportOutcomeSchema = z.strictObject({
  id: z.int().nonnegative(),
  status: z.enum(['done', 'skipped', 'failed']),
  code: labelSchema.optional(),
  reason: textSchema.optional(),
});
export type ExportOutcome = z.infer<typeof exportOutcomeSchema>;

const extraFileSchema = z.strictObject({ path: textSchema, size: z.int().nonnegative() });
export type ExtraFile = z.infer<typeof extraFileSchema>;

export const exportOutcomesSchema = z.strictObject({
  outcomes: z.array(exportOutcomeSchema).max(LIMITS.pageSize).default([]),
  deleted: z.array(extraFileSchema).max(LIMITS.pageSize).default([]),
});
export type ExportOutcomes = z.output<typeof exportOutcomesSchema>;

export const verifiedItemSchema = z.object({
  path: z.string(),
  status: z.enum(['intact', 'missing', 'different', 'unreadable']),
});
export type VerifiedItem = z.infer<typeof verifiedItemSchema>;
