import { z } from 'zod';
import { idSchema, timeSchema } from './common.schemas';

export const profileScopeSchema = z
  .union([z.literal('site'), idSchema])
  .describe('"site", or the id of a group or project');

export const lookupSummarySchema = z.object({
  patients: z.int(),
  columns: z.object({
    patient_id: z.string(),
    issuer: z.string().nullable(),
    study_code: z.string(),
    placeholders: z.array(z.string()),
    unused: z.array(z.string()),
  }),
  notes: z.array(z.string()).describe('Such as which sheet was read, or which rows were left out'),
});
export type LookupReading = z.infer<typeof lookupSummarySchema>;

export const deidProfileSchema = z.object({
  id: idSchema,
  scope: z.enum(['site', 'group', 'project']),
  scope_id: idSchema.nullable(),
  version: z.int(),
  name: z.string().nullable(),
  text: z.string().describe('Salts are hidden, except from admins of the scope'),
  has_lookup_table: z.boolean(),
  lookup_table: lookupSummarySchema.optional().describe('What was read, in the answer to setting one'),
  warnings: z.array(z.string()),
  created: timeSchema,
});
export type DeidProfile = z.infer<typeof deidProfileSchema>;

export const profileInForceSchema = z.object({ profile: deidProfileSchema.nullable() });

export const newDeidProfileSchema = z.strictObject({
  text: z.string().describe('The profile, as YAML or JSON'),
  lookup_table: z.string().optional().describe('CSV from original PatientID to study code'),
  lookup_workbook: z.base64().optional().describe('Or that table as an .xlsx workbook, in base64'),
});
export type NewDeidProfile = z.infer<typeof newDeidProfileSchema>;
