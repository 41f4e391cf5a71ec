import { z } from 'zod';
import { byIdSchema as params } from './common.schemas';
import {
  containerContextSchema,
  containerSearchSchema,
  countedPageOf,
  exportTrialSchema,
  fileSearchSchema,
  foundContainerSchema,
  foundFileSchema,
  importTrialSchema,
  profileCheckSchema,
  profileTrialSchema,
  projectOverviewSchema,
  rulePreviewSchema,
} from './console.schemas';
import { profileScopeSchema } from './deid.schemas';
import type { RouteRow } from './route';

const preview = { method: 'POST', repeatable: true, params, response: rulePreviewSchema } as const;

export const CONSOLE_ROUTES = {
  searchContainers: {
    method: 'GET',
    path: '/search/containers',
    permission: 'read data',
    narrows: true,
    audit: 'data',
    summary: 'Find containers by label and tag, in the order of their subjects and sessions',
    query: containerSearchSchema,
    response: countedPageOf(foundContainerSchema),
  },
  searchFiles: {
    method: 'GET',
    path: '/search/files',
    permission: 'read data',
    narrows: true,
    audit: 'data',
    summary: 'Find files by name and tag, in the order of their subjects and sessions',
    query: fileSearchSchema,
    response: countedPageOf(foundFileSchema),
  },
  getContainerContext: {
    method: 'GET',
    path: '/containers/:id/context',
    permission: 'read data',
    audit: 'data',
    summary: "Read a container with its parents and the caller's role",
    params,
    response: containerContextSchema,
  },
  getProjectOverview: {
    method: 'GET',
    path: '/projects/:id/overview',
    permission: 'read data',
    audit: 'data',
    summary: 'Count what a project holds',
    params,
    response: projectOverviewSchema,
  },
  previewImport: {
    ...preview,
    path: '/projects/:id/import-preview',
    permission: 'import data',
    audit: 'data',
    recorded: 'if refused',
    summary:
      "Try import rules and the profile in force on a few files, or on a storage's first; keep nothing",
    body: importTrialSchema,
  },
  previewExport: {
    ...preview,
    path: '/projects/:id/export-preview',
    permission: 'export data',
    audit: 'data',
    recorded: 'if refused',
    summary: "Try export rules on some of a project's files",
    body: exportTrialSchema,
  },
  checkDeidProfile: {
    method: 'POST',
    repeatable: true,
    path: '/deid-profiles/:scope/check',
    permission: 'manage profiles',
    audit: 'profile',
    recorded: 'if refused',
    summary: 'Check a profile, and show a sample file before and after it; keep nothing',
    params: z.object({ scope: profileScopeSchema }),
    body: profileTrialSchema,
    response: profileCheckSchema,
  },
} as const satisfies Record<string, RouteRow>;
