import { byIdSchema as params, pageOf } from './common.schemas';
import {
  deidScanQuerySchema,
  deidScanReportSchema,
  deidScanSchema,
  newDeidScanSchema,
} from './deid-scan.schemas';
import type { RouteRow } from './route';

// A report gathers whatever identifiers there are, and goes on quoting a file that has since been deleted.
const permission = 'use privacy scans';

export const DEID_SCAN_ROUTES = {
  createDeidScan: {
    method: 'POST',
    path: '/deid-scans',
    permission,
    audit: 'data',
    summary: 'Start a search of a project, or a part of one, for what may identify someone',
    body: newDeidScanSchema,
    response: deidScanSchema,
  },
  listDeidScans: {
    method: 'GET',
    path: '/deid-scans',
    permission,
    audit: 'data',
    summary: 'List privacy scans, newest first',
    query: deidScanQuerySchema,
    response: pageOf(deidScanSchema),
  },
  getDeidScan: {
    method: 'GET',
    path: '/deid-scans/:id',
    permission,
    audit: 'data',
    summary: "Read a privacy scan's state and verdict",
    params,
    response: deidScanSchema,
  },
  getDeidScanReport: {
    method: 'GET',
    path: '/deid-scans/:id/report',
    permission,
    audit: 'download',
    recorded: 'always',
    summary: "Read a privacy scan's report, which quotes the identifiers that it found",
    params,
    response: deidScanReportSchema,
  },
  downloadDeidScanPage: {
    method: 'GET',
    path: '/deid-scans/:id/page',
    permission,
    audit: 'download',
    summary: "Download a privacy scan's report as one HTML page, to print and sign",
    params,
    download: 'text/html',
  },
  deleteDeidScan: {
    method: 'DELETE',
    path: '/deid-scans/:id',
    permission,
    audit: 'data',
    summary: 'Stop a privacy scan, and delete its report',
    params,
  },
} as const satisfies Record<string, RouteRow>;
