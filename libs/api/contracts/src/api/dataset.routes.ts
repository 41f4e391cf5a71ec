// A project has at most one dataset, so a dataset's id is its project's.
import { z } from 'zod';
import { byIdSchema as params, pageOf, pageQuerySchema, textSchema } from './common.schemas';
import {
  datasetContentSchema,
  datasetSchema,
  datasetTableSchema,
  datasetTaskSchema as task,
  datasetVersionSchema,
  newMergeSchema,
  newQuerySchema,
  newRenderSchema,
  transformSchema,
  versionNameSchema,
} from './dataset.schemas';
import { projectQuerySchema } from './hierarchy.schemas';
import type { RouteRow } from './route';

const ofVersion = params.extend({ version: versionNameSchema });

export const DATASET_ROUTES = {
  listDatasets: {
    method: 'GET',
    path: '/datasets',
    permission: 'read data',
    narrows: true,
    audit: 'data',
    summary: 'List the datasets that the caller may read',
    query: projectQuerySchema,
    response: pageOf(datasetSchema),
  },
  renderDataset: {
    method: 'POST',
    path: '/datasets/:id/renders',
    permission: 'render datasets',
    audit: 'data',
    summary: 'Render a project as Parquet tables, unless it already is',
    params,
    body: newRenderSchema,
    response: task,
  },
  queryDatasets: {
    method: 'POST',
    path: '/dataset-queries',
    permission: 'read data',
    audit: 'query',
    summary: 'Run SQL over one or more datasets, and download the result',
    body: newQuerySchema,
    download: 'application/octet-stream',
  },
  listDatasetVersions: {
    method: 'GET',
    path: '/datasets/:id/versions',
    permission: 'read data',
    audit: 'data',
    summary: "List a dataset's versions, newest first",
    params,
    query: pageQuerySchema,
    response: pageOf(datasetVersionSchema),
  },
  getDatasetVersion: {
    method: 'GET',
    path: '/datasets/:id/versions/:version',
    permission: 'read data',
    audit: 'data',
    summary: "Get a version's description, the names of its files, and the report of its render",
    params: ofVersion,
    response: datasetContentSchema,
  },
  listDatasetTables: {
    method: 'GET',
    path: '/datasets/:id/versions/:version/tables',
    permission: 'read data',
    audit: 'data',
    summary: "List a version's tables with their columns",
    params: ofVersion,
    query: pageQuerySchema,
    response: pageOf(datasetTableSchema),
  },
  downloadDatasetFile: {
    method: 'GET',
    path: '/datasets/:id/versions/:version/file',
    permission: 'export data',
    audit: 'download',
    summary: "Download one of a version's files",
    params: ofVersion,
    query: z.strictObject({ path: textSchema }),
    download: 'application/octet-stream',
  },
  recordDatasetCopy: {
    method: 'POST',
    path: '/datasets/:id/versions/:version/copies',
    permission: 'export data',
    audit: 'data',
    summary: 'Say where a version is being copied to, so that a purge can name the place',
    params: ofVersion,
    body: z.strictObject({
      root: textSchema.describe('A folder or bucket, without credentials'),
      merged: z
        .boolean()
        .default(false)
        .describe('The root is itself a dataset, which gets some of the tables'),
    }),
    response: z.object({ prefix: z.string().describe('Where under the root it belongs') }),
    repeatable: true,
  },
  transformDataset: {
    method: 'POST',
    path: '/datasets/:id/versions/:version/transforms',
    permission: 'render datasets',
    audit: 'data',
    summary: 'Add the results of queries to a version, as further tables',
    params: ofVersion,
    body: transformSchema,
    response: task,
  },
  mergeDatasets: {
    method: 'POST',
    path: '/datasets/:id/merges',
    permission: 'render datasets',
    audit: 'data',
    summary: "Copy or move tables from another project's latest version into this one's",
    params,
    body: newMergeSchema,
    response: task,
  },
  archiveDatasetVersion: {
    method: 'POST',
    path: '/datasets/:id/versions/:version/archive',
    permission: 'render datasets',
    audit: 'data',
    summary: 'Copy the latest version to its lasting path under versions/',
    params: ofVersion,
    response: task,
  },
  deleteDatasetVersion: {
    method: 'DELETE',
    path: '/datasets/:id/versions/:version',
    permission: 'delete datasets',
    audit: 'data',
    summary: 'Delete one version',
    params: ofVersion,
    response: task,
  },
  deleteDataset: {
    method: 'DELETE',
    path: '/datasets/:id',
    permission: 'delete datasets',
    audit: 'data',
    summary: 'Remove a dataset from its project, and delete every version',
    params,
    query: z.strictObject({
      keep_files: z
        .union([z.boolean(), z.stringbool()])
        .default(false)
        .describe('Leave those in a registered storage where they are'),
    }),
    response: task,
  },
  getDatasetTask: {
    method: 'GET',
    path: '/dataset-tasks/:id',
    permission: 'read data',
    audit: 'data',
    summary: 'Follow a render, merge, transform, archiving or deletion',
    params,
    response: task,
  },
  cancelDatasetTask: {
    method: 'POST',
    path: '/dataset-tasks/:id/cancel',
    permission: 'render datasets',
    audit: 'data',
    summary: 'Stop a render that has not yet begun to replace the latest version',
    params,
    response: task,
    repeatable: true,
  },
} as const satisfies Record<string, RouteRow>;
