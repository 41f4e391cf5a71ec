import { z } from 'zod';
import { byIdSchema as params, pageOf, pageQuerySchema, textSchema } from './common.schemas';
import {
  deidProfileSchema,
  newDeidProfileSchema,
  profileInForceSchema,
  profileScopeSchema,
} from './deid.schemas';
import {
  containerChangeSchema,
  containerSchema,
  fileChangeSchema,
  fileSchema,
  fileSummarySchema,
  fileVersionSchema,
  newContainerSchema,
  newProjectSchema,
  resolvedPathSchema,
  treeQuerySchema,
  versionQuerySchema,
} from './hierarchy.schemas';
import type { Route } from './route';

const byScope = z.object({ scope: profileScopeSchema });

export const HIERARCHY_ROUTES = {
  resolvePath: {
    method: 'GET',
    path: '/resolve',
    summary: 'Find what an fw:// path names',
    query: z.strictObject({ path: textSchema }),
    response: resolvedPathSchema,
  },
  createProject: {
    method: 'POST',
    path: '/projects',
    summary: 'Create a project, and its group if that is missing',
    body: newProjectSchema,
    response: containerSchema,
  },
  createContainer: {
    method: 'POST',
    path: '/containers',
    summary: 'Create a container one level below its parent',
    body: newContainerSchema,
    response: containerSchema,
  },
  listContainers: {
    method: 'GET',
    path: '/containers',
    summary: 'List containers by label; the groups, if no filter is given',
    query: treeQuerySchema,
    response: pageOf(containerSchema),
  },
  getContainer: {
    method: 'GET',
    path: '/containers/:id',
    summary: 'Read a container',
    params,
    response: containerSchema,
  },
  updateContainer: {
    method: 'PATCH',
    path: '/containers/:id',
    summary: 'Edit, rename or move a container',
    params,
    body: containerChangeSchema,
    response: containerSchema,
  },
  deleteContainer: {
    method: 'DELETE',
    path: '/containers/:id',
    summary: 'Delete a container and all in it; earlier snapshots keep them',
    params,
  },
  listFiles: {
    method: 'GET',
    path: '/files',
    summary: 'List files by name',
    query: treeQuerySchema,
    response: pageOf(fileSummarySchema),
  },
  getFile: {
    method: 'GET',
    path: '/files/:id',
    summary: "Read a file's metadata",
    params,
    response: fileSchema,
  },
  updateFile: {
    method: 'PATCH',
    path: '/files/:id',
    summary: 'Edit, rename or move a file',
    params,
    body: fileChangeSchema,
    response: fileSchema,
  },
  deleteFile: {
    method: 'DELETE',
    path: '/files/:id',
    summary: 'Delete a file; earlier snapshots keep it',
    params,
  },
  listFileVersions: {
    method: 'GET',
    path: '/files/:id/versions',
    summary: "List a file's versions, newest first",
    params,
    query: pageQuerySchema,
    response: pageOf(fileVersionSchema),
  },
  downloadFile: {
    method: 'GET',
    path: '/files/:id/content',
    summary: 'Download a file, or a range of its bytes',
    params,
    query: versionQuerySchema,
    download: 'application/octet-stream',
  },
  setDeidProfile: {
    method: 'PUT',
    path: '/deid-profiles/:scope',
    summary: 'Put a new profile version in force',
    params: byScope,
    body: newDeidProfileSchema,
    response: deidProfileSchema,
  },
  getDeidProfile: {
    method: 'GET',
    path: '/deid-profiles/:scope',
    summary: 'Read the profile in force here, which may be inherited',
    params: byScope,
    response: profileInForceSchema,
  },
  unsetDeidProfile: {
    method: 'DELETE',
    path: '/deid-profiles/:scope',
    summary: "Take this scope's own profile out of force",
    params: byScope,
  },
  listDeidProfileVersions: {
    method: 'GET',
    path: '/deid-profiles/:scope/versions',
    summary: "List this scope's own profile versions, newest first",
    params: byScope,
    query: pageQuerySchema,
    response: pageOf(deidProfileSchema),
  },
} as const satisfies Record<string, Route>;
