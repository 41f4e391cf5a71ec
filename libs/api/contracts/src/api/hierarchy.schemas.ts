import {
  CONTAINER_FIELDS,
  type ContainerField,
  type ContainerFieldName,
  type EditedFileFieldName,
} from '@larmor/fields';
import { z } from 'zod';
import { LIMITS } from '../limits';
import {
  idSchema,
  jsonObjectSchema,
  labelSchema,
  pageQuerySchema,
  textSchema,
  timeSchema,
} from './common.schemas';

export const LEVELS = ['group', 'project', 'subject', 'session', 'acquisition'] as const;
export const levelSchema = z.enum(LEVELS);
export type Level = z.infer<typeof levelSchema>;

/** An analysis holds files, and hangs on a container of any level below the group. */
export type ContainerType = Level | 'analysis';

const text = textSchema.nullable();

const VALUE_SCHEMAS = {
  text,
  integer: z.int().nonnegative().nullable(),
  number: z.number().nonnegative().nullable(),
  time: timeSchema.nullable(),
};

type FieldSchemas = {
  [Name in ContainerFieldName]: (typeof VALUE_SCHEMAS)[(typeof CONTAINER_FIELDS)[Name]['type']];
};

export const containerFieldsSchema = z
  .object(
    Object.fromEntries(
      Object.entries<ContainerField>(CONTAINER_FIELDS).map(([name, { type, unit }]) => [
        name,
        unit ? VALUE_SCHEMAS[type].describe(unit) : VALUE_SCHEMAS[type],
      ]),
    ) as FieldSchemas,
  )
  .partial();
export type ContainerFields = z.infer<typeof containerFieldsSchema>;

export { LEVEL_FIELDS } from '@larmor/fields';

const tagsSchema = z.array(labelSchema).max(LIMITS.tags);
const bookkeeping = { tags: tagsSchema, revision: z.int(), created: timeSchema, modified: timeSchema };

export const gearInfoSchema = z.object({
  id: idSchema,
  name: z.string(),
  version: z.string(),
  category: z.string(),
});
export type GearInfo = z.infer<typeof gearInfoSchema>;

export const containerSchema = z.object({
  id: idSchema,
  type: z.enum([...LEVELS, 'analysis']),
  label: z.string(),
  parent_id: idSchema.nullable(),
  ...containerFieldsSchema.shape,
  gear_info: gearInfoSchema.optional().describe('Of an analysis that a job made'),
  job_id: idSchema.optional(),
  info: jsonObjectSchema,
  ...bookkeeping,
});
export type Container = z.infer<typeof containerSchema>;

export const originSchema = z.object({
  type: z.enum(['import', 'job']),
  id: idSchema,
  vouched_by: z
    .string()
    .optional()
    .describe('The admin on whose word it was stored without being de-identified'),
});
export type Origin = z.infer<typeof originSchema>;

export const fileVersionSchema = z.object({
  version: z.int(),
  size: z.int(),
  hash: z.string().describe('SHA-256, in hex'),
  zip_member_count: z.int().nullable(),
  origin: originSchema,
  deid_profile_id: idSchema.nullable().describe('The profile version that made this; null if none did'),
  created: timeSchema,
});
export type FileVersion = z.infer<typeof fileVersionSchema>;

const classificationSchema = z.record(labelSchema, z.array(labelSchema));

export const fileSummarySchema = z.object({
  id: idSchema,
  name: z.string(),
  parent_id: idSchema,
  type: text,
  mimetype: z.string(),
  modality: text,
  classification: classificationSchema,
  ...fileVersionSchema.shape,
  ...bookkeeping,
});
export type FileSummary = z.infer<typeof fileSummarySchema>;

export const fileSchema = fileSummarySchema.extend({ info: jsonObjectSchema });
export type FileEntry = z.infer<typeof fileSchema>;

const commonChanges = {
  parent_id: idSchema.describe('Moves it, within its project'),
  tags: tagsSchema.describe('Replaces all tags'),
  add_tags: tagsSchema,
  remove_tags: tagsSchema,
  info: jsonObjectSchema.describe('A JSON merge patch (RFC 7396): null removes a key'),
};

export const containerChangeSchema = z
  .strictObject({ label: labelSchema, ...containerFieldsSchema.shape, ...commonChanges })
  .partial();
export type ContainerChange = z.infer<typeof containerChangeSchema>;

const fileEdits = {
  name: labelSchema,
  type: text,
  modality: text,
  classification: classificationSchema,
} satisfies Record<EditedFileFieldName, z.ZodType>;

export const fileChangeSchema = z.strictObject({ ...fileEdits, ...commonChanges }).partial();
export type FileChange = z.infer<typeof fileChangeSchema>;

export const newProjectSchema = z.strictObject({ group: labelSchema, label: labelSchema });
export const newContainerSchema = z.strictObject({
  parent_id: idSchema,
  label: labelSchema,
  type: z.literal('analysis').optional().describe('Default: the level below the parent'),
});

export const treeQuerySchema = pageQuerySchema.extend({
  parent: idSchema.optional().describe('Only what is directly in this container'),
  under: idSchema.optional().describe('Everything inside this container, at any depth'),
});
export type TreeQuery = z.output<typeof treeQuerySchema>;

export const versionQuerySchema = z.strictObject({
  version: z.coerce.number<number>().pipe(z.int32().positive()).optional(),
});

export const resolvedPathSchema = z.object({
  containers: z.array(containerSchema).describe('From the group down'),
  file: fileSchema.nullable(),
});
export type ResolvedPath = z.infer<typeof resolvedPathSchema>;

export const projectQuerySchema = pageQuerySchema.extend({ project: idSchema.optional() });
export type ProjectQuery = z.output<typeof projectQuerySchema>;
