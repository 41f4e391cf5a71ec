import { z } from 'zod';
import { byIdSchema as params, pageOf, pageQuerySchema } from './common.schemas';
import { projectQuerySchema } from './hierarchy.schemas';
import { importSchema } from './import.schemas';
import { assignmentSchema, heldTransferSchema, newPacsSchema, pacsSchema } from './pacs.schemas';
import {
  foundStudiesSchema,
  newPullSchema,
  pullRequestSchema,
  pullSchema,
  studyReadySchema,
  studySearchSchema,
} from './pull.schemas';
import type { Route } from './route';
import { reportQuerySchema } from './run.schemas';

export const PACS_ROUTES = {
  addPacs: {
    method: 'POST',
    path: '/pacs',
    summary: 'Register a scanner or PACS',
    body: newPacsSchema,
    response: pacsSchema,
  },
  listPacs: {
    method: 'GET',
    path: '/pacs',
    summary: "List the scanners and PACS that the caller's projects may use",
    query: pageQuerySchema,
    response: pageOf(pacsSchema),
  },
  removePacs: {
    method: 'DELETE',
    path: '/pacs/:id',
    summary: 'Forget a PACS; what it has sent stays',
    params,
  },
  echoPacs: {
    method: 'POST',
    path: '/pacs/:id/echo',
    summary: 'Check that a PACS answers, by each way that it is called',
    params,
    response: z.object({ answered: z.array(z.enum(['dimse', 'dicomweb'])) }),
  },
  findStudies: {
    method: 'POST',
    path: '/pacs/:id/find',
    summary: 'Search a PACS for studies',
    params,
    body: studySearchSchema,
    response: foundStudiesSchema,
  },
  listHeldTransfers: {
    method: 'GET',
    path: '/transfers',
    summary: 'List what was received and waits for a site admin, oldest first',
    query: pageQuerySchema,
    response: pageOf(heldTransferSchema),
  },
  downloadTransfer: {
    method: 'GET',
    path: '/transfers/:id/content',
    summary: 'Download a held transfer as it was sent, as a tar stream',
    params,
    download: 'application/x-tar',
  },
  assignTransfer: {
    method: 'POST',
    path: '/transfers/:id/assign',
    summary: 'Import a held transfer into a project',
    params,
    body: assignmentSchema,
    response: importSchema,
  },
  rejectTransfer: {
    method: 'DELETE',
    path: '/transfers/:id',
    summary: 'Delete a held transfer for good',
    params,
  },
  createPull: {
    method: 'POST',
    path: '/pulls',
    summary: 'Start to pull studies from a PACS',
    body: newPullSchema,
    response: pullSchema,
  },
  announceStudy: {
    method: 'POST',
    path: '/pulls/study-ready',
    summary: 'Say that a study is ready on a PACS, which starts a pull of it',
    repeatable: true,
    body: studyReadySchema,
    response: pullSchema,
  },
  listPulls: {
    method: 'GET',
    path: '/pulls',
    summary: 'List pulls, newest first',
    query: projectQuerySchema,
    response: pageOf(pullSchema),
  },
  getPull: {
    method: 'GET',
    path: '/pulls/:id',
    summary: "Read a pull's progress",
    params,
    response: pullSchema,
  },
  listPullRequests: {
    method: 'GET',
    path: '/pulls/:id/requests',
    summary: "List a pull's requests and their outcomes",
    params,
    query: pageQuerySchema,
    response: pageOf(pullRequestSchema),
  },
  downloadPullReport: {
    method: 'GET',
    path: '/pulls/:id/report',
    summary: "Download a pull's report",
    params,
    query: reportQuerySchema,
    download: 'text/csv',
  },
  cancelPull: {
    method: 'POST',
    path: '/pulls/:id/cancel',
    summary: 'Stop a pull; what has come stays',
    repeatable: true,
    params,
    response: pullSchema,
  },
  resumePull: {
    method: 'POST',
    path: '/pulls/:id/resume',
    summary: 'Go on with a pull that has stopped, and try its failed requests again',
    repeatable: true,
    params,
    response: pullSchema,
  },
} as const satisfies Record<string, Route>;
