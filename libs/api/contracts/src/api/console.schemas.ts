// Search, summaries and previews: what a page needs, and any other client may use.
import { z } from 'zod';
import { roleSchema } from './account.schemas';
import { idSchema, pageQuerySchema, textSchema, timeSchema, type Page } from './common.schemas';
import { lookupSummarySchema, newDeidProfileSchema } from './deid.schemas';
import { exportOptionsSchema } from './export.schemas';
import { containerSchema, fileSummarySchema } from './hierarchy.schemas';
import { importOptionsSchema } from './import.schemas';

/** Each of these is stated in docs/limits.md. */
export const PREVIEW_LIMITS = { files: 20, sampleBytes: 5 * 2 ** 20, searchLength: 200 } as const;

const parentsSchema = z
  .array(containerSchema.pick({ id: true, type: true, label: true }))
  .describe('From the group down');

export const fileSearchSchema = pageQuerySchema.extend({
  q: z
    .string()
    .max(PREVIEW_LIMITS.searchLength)
    .default('')
    .describe(
      "Words, each of which must be part of its name or tags, or of its subject's or session's label",
    ),
  under: idSchema.optional().describe('Only inside this container, at any depth'),
});
export type FileSearch = z.output<typeof fileSearchSchema>;

export const containerSearchSchema = fileSearchSchema.extend({ type: containerSchema.shape.type.optional() });
export type ContainerSearch = z.output<typeof containerSearchSchema>;

export const foundContainerSchema = containerSchema.omit({ info: true }).extend({ parents: parentsSchema });
export type FoundContainer = z.infer<typeof foundContainerSchema>;

export const foundFileSchema = fileSummarySchema.extend({ parents: parentsSchema });
export type FoundFile = z.infer<typeof foundFileSchema>;

export interface CountedPage<T> extends Page<T> {
  total?: number;
}

export function countedPageOf<T>(item: z.ZodType<T>): z.ZodType<CountedPage<T>> {
  const total = z
    .int()
    .optional()
    .describe('Of all pages. Only the first has it, and not if its words match too much to count quickly');
  return z.object({ items: z.array(item), next_cursor: z.string().nullable(), total });
}

export const containerContextSchema = z.object({
  container: containerSchema,
  parents: parentsSchema,
  role: roleSchema.describe('What the caller may do there'),
});
export type ContainerContext = z.infer<typeof containerContextSchema>;

export const projectOverviewSchema = z.object({
  subjects: z.int(),
  sessions: z.int(),
  acquisitions: z.int(),
  files: z.int(),
  bytes: z.int().describe('Of the latest version of each file'),
  sessions_by_month: z
    .array(z.object({ month: z.string(), count: z.int() }))
    .describe('In order, as 2024-03. Sessions with no timestamp are left out'),
  series_by_modality: z
    .array(z.object({ modality: z.string().nullable(), count: z.int() }))
    .describe('Files of type dicom, the most common first'),
});
export type ProjectOverview = z.infer<typeof projectOverviewSchema>;

const sampleFileSchema = z.strictObject({
  path: textSchema.min(1),
  modified: timeSchema.optional(),
  content: z.string().describe('In Base64. It is read in memory, and not kept'),
});
export type SampleFile = z.infer<typeof sampleFileSchema>;

export const importTrialSchema = importOptionsSchema
  .pick({ rules: true, storage_id: true, prefix: true })
  .extend({ files: z.array(sampleFileSchema).max(PREVIEW_LIMITS.files).default([]) });
export type ImportTrial = z.output<typeof importTrialSchema>;

export const exportTrialSchema = exportOptionsSchema.pick({ rules: true });
export type ExportTrial = z.output<typeof exportTrialSchema>;

const previewedFileSchema = z.object({
  path: z.string(),
  status: z.enum(['done', 'skipped', 'held', 'failed']),
  reason: z.string().nullable(),
  rule: z.int().nullable().describe('Counted from 1'),
  destination: z.string().nullable(),
  warnings: z.array(z.string()),
});
export type PreviewedFile = z.infer<typeof previewedFileSchema>;

export const rulePreviewSchema = z.object({
  files: z.array(previewedFileSchema),
  readings: z.array(z.string()).describe('How each pattern was read'),
});
export type RulePreview = z.infer<typeof rulePreviewSchema>;

export const profileTrialSchema = newDeidProfileSchema.extend({ sample: sampleFileSchema.optional() });
export type ProfileTrial = z.output<typeof profileTrialSchema>;

const elementChangeSchema = z.object({
  path: z.string(),
  tag: z.string().optional(),
  vr: z.string().optional(),
  before: z.string().optional(),
  after: z.string().optional(),
  change: z.enum(['unchanged', 'changed', 'removed', 'added']),
  rule: z.string().optional(),
});

export const profileCheckSchema = z.object({
  problems: z.array(z.object({ line: z.int().nullable(), message: z.string() })),
  warnings: z.array(z.string()),
  lookup_table: lookupSummarySchema.optional(),
  sample: z
    .object({
      obstacle: z.string().nullable().describe('Why an import would hold, skip or fail it'),
      warnings: z.array(z.string()),
      elements: z.array(elementChangeSchema).describe('Of a zip, those of its first member'),
    })
    .nullable(),
});
export type ProfileCheck = z.infer<typeof profileCheckSchema>;
