import { z } from 'zod';
import { idSchema, pageQuerySchema, timeSchema } from './common.schemas';
import { runStatusSchema } from './run.schemas';

const verdictSchema = z.enum(['findings', 'needs-look', 'nothing-found']);
const count = z.int();

export const newDeidScanSchema = z.strictObject({
  container_id: idSchema.describe('A project, or anything in one'),
  against_id: idSchema.optional().describe('A container that holds the same data with its identifiers'),
});
export type NewDeidScan = z.infer<typeof newDeidScanSchema>;

export const deidScanQuerySchema = pageQuerySchema.extend({
  container: idSchema.describe('For a project, the scans of anything in it too'),
});
export type DeidScanQuery = z.output<typeof deidScanQuerySchema>;

export const deidScanSchema = z.object({
  id: idSchema,
  project_id: idSchema,
  container_id: idSchema,
  against_id: idSchema.nullable(),
  path: z.string().describe('Of the container, as it is now'),
  status: runStatusSchema,
  error: z.string().nullable(),
  files: count.describe("How many have been taken up so far, the source's included"),
  verdict: verdictSchema.nullable(),
  created: timeSchema,
  expires: timeSchema,
});
export type DeidScan = z.infer<typeof deidScanSchema>;

const censusSchema = z.array(
  z.object({
    name: z.string(),
    vr: z.string(),
    files: count,
    values: z.array(z.object({ value: z.string(), files: count })),
    truncated: z.boolean(),
  }),
);

export const deidScanReportSchema = z.object({
  verdict: verdictSchema,
  target: z.string(),
  created: timeSchema,
  concerns: z.array(
    z.object({
      level: z.enum(['finding', 'look']),
      kind: z.string(),
      where: z.string(),
      reason: z.string(),
      files: count,
      examples: z.array(z.object({ value: z.string().nullable(), path: z.string() })),
    }),
  ),
  scanned: count.describe('How many DICOM files were read'),
  coverage: z.object({
    ...{ files: count, bytes: count, patients: count, series: count, images: count, archives: count },
    ...{ sidecars: count, tables: count, volumes: count, containers: count, not_scanned: count },
    pixels_read: z.boolean(),
  }),
  against: z
    .object({
      files: count,
      patients: count,
      matched: count,
      not_scanned: count,
      deidentified: count.optional().describe('Of its files, those that are de-identified themselves'),
    })
    .nullable(),
  project: z
    .object({
      held: z.array(z.object({ import_id: idSchema, files: count })),
      withdrawals: z.array(z.object({ id: idSchema, created: timeSchema })).nullable(),
    })
    .optional()
    .describe('What is kept out of the project'),
  profiles: z.array(
    z.object({
      known_from: z.enum(['site', 'file', 'nothing']),
      name: z.string(),
      version: count.nullable(),
      details: z.array(z.string()),
      files: count,
    }),
  ),
  treatments: z.array(
    z.object({
      name: z.string(),
      files: count,
      declared: z.array(z.string()),
      observed: z.string().nullable(),
    }),
  ),
  elements: censusSchema,
  other_values: censusSchema,
  head_scans: z.array(
    z.object({ path: z.string(), description: z.string(), files: count, reason: z.string() }),
  ),
  not_scanned: z.array(
    z.object({ path: z.string(), status: z.enum(['skipped', 'failed']), reason: z.string() }),
  ),
});
export type DeidScanReport = z.infer<typeof deidScanReportSchema>;
