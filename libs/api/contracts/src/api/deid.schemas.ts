import { z } from 'zod';
import { idSchema, timeSchema } from './common.schemas';

export const profileScopeSchema = z
  .union([z.literal('site'), idSchema])
  .describe('"site", or the id of a group or project');

export const deidProfileSchema = z.object({
  id: idSchema,
  scope: z.enum(['site', 'group', 'project']),
  scope_id: idSchema.nullable(),
  version: z.int(),
  name: z.string().nullable(),
  text: z.string().describe('Salts are hidden, except from admins of the scope'),
  has_lookup_table: z.boolean(),
  warnings: z.array(z.string()),
  created: timeSchema,
});
export type DeidProfile = z.infer<typeof deidProfileSchema>;

export const profileInForceSchema = z.object({ profile: deidProfileSchema.nullable() });

export const newDeidProfileSchema = z.strictObject({
  text: z.string().describe('The profile, as YAML or JSON'),
  lookup_table: z.string().optional().describe('CSV from original PatientID to study code'),
});
export type NewDeidProfile = z.infer<typeof newDeidProfileSchema>;
