// What a caller can be allowed to do. Each name finishes the sentence of its refusal.
import type { Role } from './account.schemas';

/** The least role that has each permission. A role on a group holds in all its projects. */
export const LEAST_ROLE = {
  'read data': 'read-only',
  'export data': 'read-only',
  'change data': 'read-write',
  'import data': 'read-write',
  'write to storages': 'read-write',
  'run gears': 'read-write',
  'render datasets': 'read-write',
  'delete datasets': 'admin',
  'manage gear rules': 'admin',
  'delete snapshots': 'admin',
  'purge data': 'admin',
  'create projects': 'admin',
  'rename or delete it': 'admin',
  'manage roles': 'admin',
  'manage profiles': 'admin',
  'use privacy scans': 'admin',
  'search a PACS': 'admin',
  'release data that a profile held': 'admin',
  'vouch for files': 'admin',
  "see other people's runs in detail": 'admin',
} as const satisfies Record<string, Role>;

export type Permission = keyof typeof LEAST_ROLE;

/** Only a site admin has these. */
export const SITE_PERMISSIONS = [
  'add users',
  'list users',
  'read the audit log',
  'verify the site',
  'list parked events',
  'replay events',
  'start maintenance',
  'register storages',
  'remove storages',
  'add gears',
  'register a PACS',
  'remove a PACS',
  'echo a PACS',
  'list held transfers',
  'download held transfers',
  'assign held transfers',
  'reject held transfers',
  'add webhooks',
  'list webhooks',
  'remove webhooks',
  "read a webhook's delivery log",
  'retry webhooks',
] as const;

export type SitePermission = (typeof SITE_PERMISSIONS)[number];

export function isSitePermission(name: string): name is SitePermission {
  return SITE_PERMISSIONS.includes(name as SitePermission);
}

export function isRolePermission(name: string): name is Permission {
  return name in LEAST_ROLE;
}
