import { z } from 'zod';
import { idSchema, jsonObjectSchema, labelSchema, pageQuerySchema, timeSchema } from './common.schemas';

export const AUDIT_CATEGORIES = [
  'sign-in',
  'download',
  'export',
  'query',
  'data',
  'account',
  'profile',
  'storage',
  'site',
] as const;
export type AuditCategory = (typeof AUDIT_CATEGORIES)[number];

const outcomeSchema = z.enum(['done', 'refused', 'failed', 'unanswered']);

export const auditEntrySchema = z.object({
  id: z.int(),
  time: timeSchema,
  user: z.string().nullable().describe('Null for a sign-in that named no user'),
  via: z.enum(['key', 'session', 'job']).nullable(),
  credential_id: idSchema.nullable().describe('Of that key, session or job'),
  address: z.string(),
  category: z.enum(AUDIT_CATEGORIES),
  action: z.string().describe('The name of the operation'),
  outcome: outcomeSchema,
  status: z.int().describe('0 while it is under way, or if the site stopped before it answered'),
  scope_ids: z.array(idSchema).describe('The groups and projects that it touched'),
  target_ids: z.array(idSchema).describe('What it named or made'),
  detail: jsonObjectSchema,
});
export type AuditEntry = z.infer<typeof auditEntrySchema>;

export const auditFilterSchema = z
  .strictObject({
    user: labelSchema,
    project: idSchema.describe('Or a group, for what was done to the group itself'),
    target: idSchema,
    category: z.enum(AUDIT_CATEGORIES),
    action: labelSchema,
    outcome: outcomeSchema,
    since: timeSchema,
    until: timeSchema,
  })
  .partial();
export type AuditFilter = z.output<typeof auditFilterSchema>;

export const auditQuerySchema = pageQuerySchema.extend(auditFilterSchema.shape);
export type AuditQuery = z.output<typeof auditQuerySchema>;

export const faultSchema = z.object({
  type: z.string().describe('What has the fault: a file, gear, import, transfer or job'),
  id: idSchema,
  version: z.int().nullable(),
  path: z.string().nullable().describe('Of a file'),
  blob: z.string(),
  problem: z.string(),
});
export type Fault = z.infer<typeof faultSchema>;

export const verificationSchema = z.object({
  blobs: z.int(),
  bytes: z.int(),
  items: z.array(faultSchema),
  next_cursor: z.string().nullable(),
});
export type Verification = z.infer<typeof verificationSchema>;
