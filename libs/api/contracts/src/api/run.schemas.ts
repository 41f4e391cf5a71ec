// What imports and exports have in common.
import { z } from 'zod';
import { levelSchema } from './hierarchy.schemas';
import { idSchema, labelSchema, pageQuerySchema, textSchema, timeSchema } from './common.schemas';

export const runStatusSchema = z.enum(['pending', 'running', 'completed', 'failed', 'cancelled']);
export type RunStatus = z.infer<typeof runStatusSchema>;

export const itemStatusSchema = z.enum(['pending', 'done', 'skipped', 'held', 'failed']);
export type ItemStatus = z.infer<typeof itemStatusSchema>;

export const runWarningSchema = z.object({
  message: z.string(),
  count: z.int().nullable().describe('Of files; null if it is about the run'),
});
export type RunWarning = z.infer<typeof runWarningSchema>;

export const runSchema = z.object({
  id: idSchema,
  project_id: idSchema,
  label: z.string(),
  description: z.string().nullable(),
  status: runStatusSchema,
  error: z.string().nullable(),
  counts: z.object({
    total: z.int(),
    pending: z.int(),
    done: z.int(),
    skipped: z.int(),
    held: z.int(),
    failed: z.int(),
  }),
  bytes: z.object({ total: z.int(), pending: z.int(), done: z.int() }),
  reasons: z
    .array(z.object({ status: itemStatusSchema, code: z.string(), count: z.int() }))
    .describe('Why items were skipped, held or failed'),
  warnings: z.array(runWarningSchema).describe('Filled in once the run has ended'),
  created: timeSchema,
  finished: timeSchema.nullable(),
});
export type Run = z.infer<typeof runSchema>;

export const runItemSchema = z.object({
  id: z.int(),
  path: z.string(),
  size: z.int(),
  modified: timeSchema,
  status: itemStatusSchema,
  code: z.string().nullable().describe('The reason, for programs'),
  reason: z.string().nullable(),
  warnings: z.array(z.string()),
  file_id: idSchema.nullable(),
});
export type RunItem = z.infer<typeof runItemSchema>;

export const itemQuerySchema = pageQuerySchema.extend({ status: itemStatusSchema.optional() });
export type ItemQuery = z.output<typeof itemQuerySchema>;

export const reportQuerySchema = z.strictObject({ format: z.enum(['csv', 'jsonl']).default('csv') });
export type ReportFormat = z.output<typeof reportQuerySchema>['format'];

export const patternsSchema = z.array(textSchema).max(1000);

export const commonRuleKeys = {
  level: levelSchema.exclude(['group']),
  include: patternsSchema,
  exclude: patternsSchema,
};

export const commonRunOptions = {
  storage_id: idSchema
    .optional()
    .describe("A registered storage; without one, the files are on the client's side"),
  prefix: textSchema.optional().describe('A folder within the storage'),
  dry_run: z.boolean().default(false),
};

export const newRunKeys = {
  project_id: idSchema,
  label: labelSchema.optional(),
  description: textSchema.optional(),
};
