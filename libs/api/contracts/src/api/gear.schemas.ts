import { z } from 'zod';
import {
  idSchema,
  jsonObjectSchema,
  labelSchema,
  pageQuerySchema,
  textSchema,
  timeSchema,
} from './common.schemas';
import { gearInfoSchema } from './hierarchy.schemas';
import { patternsSchema } from './run.schemas';

export const gearSchema = gearInfoSchema.extend({
  label: z.string(),
  description: z.string(),
  image: z.string().nullable(),
  has_folder: z.boolean(),
  runner: z.enum(['built-in', 'process', 'sandbox']),
  time_limit_minutes: z.number().nullable().describe("Null for the site's default"),
  memory_limit_mb: z.int().nullable(),
  manifest: jsonObjectSchema,
  created: timeSchema,
});
export type Gear = z.infer<typeof gearSchema>;

export const gearSettingsSchema = z.strictObject({
  runner: z
    .enum(['sandbox', 'process'])
    .default('sandbox')
    .describe("A process has all of the site's own access"),
  time_limit_minutes: z.coerce.number<number>().positive().max(30_000).optional(),
  memory_limit_mb: z.coerce
    .number<number>()
    .int()
    .min(16)
    .max(2 ** 24)
    .optional(),
});
export type GearSettings = z.output<typeof gearSettingsSchema>;

export const gearQuerySchema = pageQuerySchema.extend({ name: labelSchema.optional() });
export type GearQuery = z.output<typeof gearQuerySchema>;

export const gearReferenceSchema = labelSchema.describe(
  'NAME for its highest version, NAME:VERSION, or an id',
);

/** What a batch and a rule both say. */
export const gearChoiceKeys = {
  gear: gearReferenceSchema,
  config: jsonObjectSchema.default({}),
  inputs: z
    .record(labelSchema, textSchema)
    .default({})
    .describe('By input: a filter that its file must also pass'),
  optional_input_policy: z.enum(['ignored', 'flexible', 'required']).default('ignored'),
};

export const newGearRuleSchema = z.strictObject({
  project_id: idSchema,
  label: labelSchema.optional(),
  ...gearChoiceKeys,
  include: patternsSchema.default([]),
  exclude: patternsSchema.default([]),
  trigger_input: labelSchema
    .optional()
    .describe('The input that gets the new file. Default: the first that can take it'),
});
export type NewGearRule = z.output<typeof newGearRuleSchema>;
export type GearRuleOptions = Omit<NewGearRule, 'project_id' | 'label' | 'gear' | 'config'>;

export const gearRuleSchema = z.object({
  id: idSchema,
  ...newGearRuleSchema.shape,
  label: z.string(),
  gear: gearInfoSchema,
  enabled: z.boolean(),
  created: timeSchema,
});
export type GearRule = z.output<typeof gearRuleSchema>;

export const collectionSchema = z.object({
  id: idSchema,
  label: z.string(),
  description: z.string().nullable(),
  owner: z.string(),
  members: z.int().describe('Of those that the caller can read'),
  created: timeSchema,
});
export type Collection = z.infer<typeof collectionSchema>;

const memberIds = z.array(idSchema).max(10_000).default([]);

export const newCollectionSchema = z.strictObject({
  label: labelSchema,
  description: textSchema.optional(),
  add: memberIds.describe('Sessions and acquisitions'),
});

export const collectionChangeSchema = newCollectionSchema.extend({
  label: labelSchema.optional(),
  remove: memberIds,
});
export type CollectionChange = z.output<typeof collectionChangeSchema>;

export const placeSchema = z.object({ id: idSchema, type: z.string(), path: z.string() });
export type Place = z.infer<typeof placeSchema>;
