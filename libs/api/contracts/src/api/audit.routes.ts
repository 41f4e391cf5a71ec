import { z } from 'zod';
import { auditEntrySchema, auditFilterSchema, auditQuerySchema, verificationSchema } from './audit.schemas';
import { pageOf, textSchema } from './common.schemas';
import type { RouteRow } from './route';
import { reportQuerySchema } from './run.schemas';

export const AUDIT_ROUTES = {
  listAuditEntries: {
    method: 'GET',
    path: '/audit',
    permission: 'read the audit log',
    audit: 'data',
    summary: 'List who did what, newest first',
    query: auditQuerySchema,
    response: pageOf(auditEntrySchema),
  },
  downloadAuditLog: {
    method: 'GET',
    path: '/audit/report',
    permission: 'read the audit log',
    audit: 'download',
    summary: 'Download the audit log, newest first',
    query: auditFilterSchema.extend(reportQuerySchema.shape),
    download: 'text/csv',
  },
  verifySite: {
    method: 'GET',
    path: '/admin/verification',
    permission: 'verify the site',
    audit: 'site',
    summary: 'Check stored bytes against their checksums and rows, some at a time',
    query: z.strictObject({ cursor: textSchema.optional() }),
    response: verificationSchema,
  },
} as const satisfies Record<string, RouteRow>;
