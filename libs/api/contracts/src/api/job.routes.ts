import { z } from 'zod';
import { byIdSchema as params, labelSchema, pageOf, textSchema } from './common.schemas';
import { projectQuerySchema, versionQuerySchema } from './hierarchy.schemas';
import {
  batchPreviewSchema,
  batchSchema,
  jobLogSchema,
  jobQuerySchema,
  jobSchema,
  jobWorkSchema,
  newBatchSchema,
  provenanceSchema,
} from './job.schemas';
import type { RouteRow } from './route';

const onBatch = { method: 'POST', params, response: batchSchema, repeatable: true } as const;
const onJob = { method: 'POST', params, response: jobSchema, repeatable: true } as const;
const BYTES = 'application/octet-stream';

export const JOB_ROUTES = {
  previewBatch: {
    method: 'POST',
    path: '/batches',
    permission: 'run gears',
    audit: 'data',
    recorded: 'if refused',
    summary: 'Work out which jobs a batch would start, and start none',
    body: newBatchSchema,
    response: batchPreviewSchema,
  },
  confirmBatch: {
    ...onBatch,
    path: '/batches/:id/confirm',
    permission: 'run gears',
    audit: 'data',
    summary: 'Queue exactly the previewed jobs, once',
  },
  cancelBatch: {
    ...onBatch,
    path: '/batches/:id/cancel',
    permission: 'run gears',
    audit: 'data',
    summary: "Cancel a batch's unfinished jobs",
  },
  retryBatch: {
    ...onBatch,
    path: '/batches/:id/retry',
    permission: 'run gears',
    audit: 'data',
    summary: "Retry a batch's failed jobs",
    repeatable: undefined,
  },
  listBatches: {
    method: 'GET',
    path: '/batches',
    permission: 'read data',
    narrows: true,
    audit: 'data',
    summary: 'List confirmed batches, newest first',
    query: projectQuerySchema,
    response: pageOf(batchSchema),
  },
  getBatch: {
    method: 'GET',
    path: '/batches/:id',
    permission: 'read data',
    narrows: true,
    audit: 'data',
    summary: "Read a batch's progress",
    params,
    response: batchSchema,
  },
  listJobs: {
    method: 'GET',
    path: '/jobs',
    permission: 'read data',
    narrows: true,
    audit: 'data',
    summary: 'List jobs, newest first',
    query: jobQuerySchema,
    response: pageOf(jobSchema),
  },
  getJob: {
    method: 'GET',
    path: '/jobs/:id',
    permission: 'read data',
    audit: 'data',
    summary: 'Read a job',
    params,
    response: jobSchema,
  },
  getJobLog: {
    method: 'GET',
    path: '/jobs/:id/log',
    permission: 'read data',
    audit: 'data',
    summary: "Read a job's log, or what it has gained since a cursor",
    params,
    query: z.strictObject({
      cursor: z
        .string()
        .regex(/^\d{1,18}$/, 'not one that this log gave out')
        .optional(),
    }),
    response: jobLogSchema,
  },
  cancelJob: {
    ...onJob,
    path: '/jobs/:id/cancel',
    permission: 'run gears',
    audit: 'data',
    summary: 'Cancel a job',
  },
  retryJob: {
    ...onJob,
    path: '/jobs/:id/retry',
    permission: 'run gears',
    audit: 'data',
    summary: 'Queue the next attempt of a failed or cancelled job, once',
  },
  getProvenance: {
    method: 'GET',
    path: '/files/:id/provenance',
    permission: 'read data',
    audit: 'data',
    summary: 'Trace a file back through jobs to what was imported',
    params,
    query: versionQuerySchema,
    response: provenanceSchema,
  },
  getJobWork: {
    method: 'GET',
    path: '/jobs/:id/work',
    permission: 'any caller',
    audit: 'data',
    summary: "For a job's pod: what to lay out",
    params,
    response: jobWorkSchema,
  },
  downloadJobFolder: {
    method: 'GET',
    path: '/jobs/:id/work/folder',
    permission: 'any caller',
    audit: 'download',
    summary: "For a job's pod: the tar of the gear's folder",
    params,
    download: BYTES,
  },
  downloadJobInput: {
    method: 'GET',
    path: '/jobs/:id/work/inputs/:input',
    permission: 'any caller',
    audit: 'download',
    summary: "For a job's pod: one input",
    params: params.extend({ input: labelSchema }),
    download: BYTES,
  },
  uploadJobOutput: {
    method: 'PUT',
    path: '/jobs/:id/work/output',
    permission: 'any caller',
    audit: 'data',
    summary: "For a job's pod: one output, which is saved if the job completes",
    params,
    query: z.strictObject({
      name: z
        .string()
        .max(512)
        .regex(/^(?!\.\.?$)[^/\\]+$/, 'must be a file name'),
    }),
    upload: BYTES,
  },
  reportJobWarnings: {
    method: 'PUT',
    path: '/jobs/:id/work/warnings',
    permission: 'any caller',
    audit: 'data',
    recorded: 'if refused',
    summary: "For a job's pod: which outputs were renamed or left out",
    params,
    body: z.strictObject({ warnings: z.array(textSchema).max(10_000) }),
  },
} as const satisfies Record<string, RouteRow>;
