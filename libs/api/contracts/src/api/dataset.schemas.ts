import { z } from 'zod';
import { idSchema, jsonObjectSchema, labelSchema, textSchema, timeSchema } from './common.schemas';

/** Each of these is stated in docs/limits.md. */
export const DATASET_LIMITS = {
  queryLength: 2 ** 20,
  transformLength: 4 * 2 ** 20,
  datasetsInQuery: 16,
  queriesPerUser: 16,
  reportedFiles: 1000,
} as const;

export const versionNameSchema = z
  .union([z.literal('latest'), idSchema], 'must be "latest" or the id of a version')
  .describe('The id of the snapshot that it was made from, or "latest"');

export const transformSchema = z.strictObject({
  name: labelSchema.describe('The name of its file'),
  sql: z.string().max(DATASET_LIMITS.transformLength).describe('Queries, each as CREATE TABLE name AS query'),
});

export const renderOptionsSchema = z.strictObject({
  parse_tabular_data: z.boolean().default(false).describe('Make tables of CSV, TSV and xlsx files'),
  parse_custom_info: z.boolean().default(false).describe('Make tables of info'),
  columns: z
    .record(labelSchema, z.array(labelSchema).max(1000))
    .default({})
    .describe('By container table, the columns to keep beside ids and parents'),
  transform: transformSchema.optional(),
  label: labelSchema.optional().describe("The version's label"),
  description: textSchema.optional(),
});
export type RenderOptions = z.output<typeof renderOptionsSchema>;

export const newRenderSchema = renderOptionsSchema.extend({
  snapshot_id: idSchema.optional().describe('Render this snapshot'),
  force_new: z.boolean().default(false).describe('Take a fresh snapshot, even if there is a dataset already'),
  storage_id: idSchema.optional().describe('Where it goes, unless project.info.dataset names a place'),
});
export type NewRender = z.output<typeof newRenderSchema>;

export const newMergeSchema = z.strictObject({
  source_id: idSchema.describe('The project whose dataset has the tables'),
  tables: z.array(labelSchema).min(1).max(1000).optional().describe('Default: all but the hidden one'),
  move: z.boolean().default(false),
});
export type NewMerge = z.output<typeof newMergeSchema>;

export const datasetTaskSchema = z.object({
  id: idSchema,
  type: z.enum(['render', 'merge', 'transform', 'archive', 'delete']),
  project_id: idSchema,
  status: z.enum(['pending', 'running', 'completed', 'failed', 'cancelled']),
  stage: z.string().nullable().describe('What it is doing, while it runs'),
  error: z.string().nullable(),
  version: idSchema.nullable(),
  reused: z.boolean().describe('The version was there already, so nothing was rendered'),
  tables: z.array(z.string()).describe('Those that a merge or transform added'),
  notes: z.array(z.string()),
  created: timeSchema,
});
export type DatasetTask = z.infer<typeof datasetTaskSchema>;

export const datasetInfoSchema = z.object({
  storage_id: idSchema.nullable(),
  type: z.enum(['s3', 'gcs', 'azure', 'fs', 'local']),
  bucket: z.string(),
  prefix: z.string(),
});

export const datasetVersionSchema = z.object({
  project_id: idSchema,
  version: idSchema,
  label: z.string(),
  created: timeSchema,
  latest: z.boolean(),
  project_changed: z.boolean().describe('The project has changed since this version was taken'),
  storage_id: idSchema.nullable().describe("Null in the site's own store"),
  location: z.string(),
});
export type DatasetVersion = z.infer<typeof datasetVersionSchema>;

export const datasetSchema = z.object({
  id: idSchema.describe('The project'),
  path: z.string(),
  versions: z.int(),
  latest: datasetVersionSchema.nullable(),
});
export type Dataset = z.infer<typeof datasetSchema>;

export const datasetTableSchema = z.object({
  name: z.string(),
  description: z.string(),
  rows: z.int().optional(),
  columns: z.array(z.object({ name: z.string(), type: z.string(), description: z.string() })),
});
export type DatasetTable = z.infer<typeof datasetTableSchema>;

export const renderReportSchema = z.object({
  warnings: z.array(z.string()),
  counts: z.object({ done: z.int(), skipped: z.int(), failed: z.int() }).describe('Of tabular files'),
  files: z
    .array(
      z.object({
        id: idSchema,
        name: z.string(),
        status: z.enum(['done', 'skipped', 'failed']),
        tables: z.array(z.string()),
        messages: z.array(z.string()),
      }),
    )
    .describe(
      'Those that were not read, and then those with warnings. provenance/render_report.json has all',
    ),
});
export type RenderReport = z.infer<typeof renderReportSchema>;

export const datasetContentSchema = datasetVersionSchema.extend({
  description: jsonObjectSchema.describe('provenance/dataset_description.json'),
  files: z.array(z.string()),
  report: renderReportSchema.nullable(),
});
export type DatasetContent = z.infer<typeof datasetContentSchema>;

export const RESULT_TYPES = {
  table: 'application/json',
  json: 'application/json',
  csv: 'text/csv; charset=utf-8',
  parquet: 'application/vnd.apache.parquet',
} as const;

export const newQuerySchema = z.strictObject({
  sql: z.string().max(DATASET_LIMITS.queryLength).describe('One statement that only reads'),
  datasets: z
    .array(
      z.strictObject({
        project_id: idSchema,
        version: versionNameSchema.default('latest'),
        alias: labelSchema.optional().describe('Its tables are ALIAS.TABLE. Those of the first need none'),
      }),
    )
    .min(1)
    .max(DATASET_LIMITS.datasetsInQuery),
  format: z
    .enum(['table', 'json', 'csv', 'parquet'])
    .default('json')
    .describe('json is an array of row objects, and table is {columns: [{name, type}], rows: [[…]]}'),
  timeout_seconds: z.number().positive().optional().describe("To give up sooner than the site's limit"),
});
export type NewQuery = z.output<typeof newQuerySchema>;

export const purgedVersionSchema = z.object({
  project_id: idSchema,
  version: idSchema,
  location: z.string(),
  deleted: z.boolean().describe('By this purge. Otherwise it had already left the site'),
  copies: z.array(z.string()).describe("Places out of the site's reach that it was copied to or left in"),
});
export type PurgedVersion = z.infer<typeof purgedVersionSchema>;
