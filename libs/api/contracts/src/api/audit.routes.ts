import { z } from 'zod';
import { auditEntrySchema, auditFilterSchema, auditQuerySchema, verificationSchema } from './audit.schemas';
import { pageOf, textSchema } from './common.schemas';
import type { Route } from './route';
import { reportQuerySchema } from './run.schemas';

export const AUDIT_ROUTES = {
  listAuditEntries: {
    method: 'GET',
    path: '/audit',
    summary: 'List who did what, newest first',
    query: auditQuerySchema,
    response: pageOf(auditEntrySchema),
  },
  downloadAuditLog: {
    method: 'GET',
    path: '/audit/report',
    summary: 'Download the audit log, newest first',
    query: auditFilterSchema.extend(reportQuerySchema.shape),
    download: 'text/csv',
  },
  verifySite: {
    method: 'GET',
    path: '/admin/verification',
    summary: 'Check stored bytes against their checksums and rows, some at a time',
    query: z.strictObject({ cursor: textSchema.optional() }),
    response: verificationSchema,
  },
} as const satisfies Record<string, Route>;
