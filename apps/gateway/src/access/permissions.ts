import { forbidden, ROLES, type Role } from '@larmor/contracts';
import type { Prisma } from '@larmor/db';
import type { ContainerRow } from '@larmor/hierarchy';
import type { Caller } from './caller';

/** The least role that has each permission. A role on a group holds in all its projects. */
const LEAST_ROLE = {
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
  'search a PACS': 'admin',
  'release data that a profile held': 'admin',
  "see other people's runs in detail": 'admin',
} as const satisfies Record<string, Role>;

export type Permission = keyof typeof LEAST_ROLE;

type Place = Pick<ContainerRow, 'id' | 'level' | 'groupId' | 'projectId'>;

export function may(
  caller: Pick<Caller, 'siteAdmin' | 'grants'>,
  permission: Permission,
  place: Place,
): boolean {
  const least = ROLES.indexOf(LEAST_ROLE[permission]);
  const grants = caller.grants.filter(
    ({ containerId }) => containerId === place.groupId || containerId === place.projectId,
  );
  if (caller.siteAdmin || grants.some(({ role }) => ROLES.indexOf(role) >= least)) return true;
  // A project's members can see the group that it is in, though not its other projects.
  return permission === 'read data' && caller.grants.some(({ groupId }) => groupId === place.id);
}

export function requirePermission(caller: Caller, permission: Permission, place: Place): void {
  caller.touched.add(place.projectId ?? place.groupId);
  if (may(caller, permission, place)) return;
  throw forbidden(
    `You need the ${LEAST_ROLE[permission]} role on this ${place.projectId ? 'project' : 'group'} to ${permission}.`,
  );
}

export function requireSiteAdmin(caller: Caller, action: string): void {
  if (!caller.siteAdmin) throw forbidden(`Only a site admin can ${action}.`);
}

/** A report of source paths or of PACS requests is for the person who owns it, not for their limited keys. */
export function ownsInPerson({ id, job, credential }: Caller, { ownerId }: { ownerId: string }): boolean {
  return id === ownerId && !job && !credential.readOnly;
}

/** For what no role covers, and a limited key must not do in its user's name. */
export function requirePerson({ job, credential }: Caller, action: string): void {
  if (job || credential.readOnly) throw forbidden(`A ${job ? "job's" : 'read-only'} key cannot ${action}.`);
}

/** For making another credential, which would outlast a key that expires. */
export function requireLastingCredential(caller: Caller, action: string): void {
  requirePerson(caller, action);
  if (caller.credential.expires) throw forbidden(`A key that expires cannot ${action}.`);
}

/** The same rule as `may(caller, 'read data', …)`, for lists. */
export function visibleTo({ siteAdmin, grants }: Caller): Prisma.ContainerWhereInput {
  if (siteAdmin) return { deletedAt: null };
  const granted = grants.map(({ containerId }) => containerId);
  const groups = grants.map(({ groupId }) => groupId);
  return {
    deletedAt: null,
    OR: [{ groupId: { in: granted } }, { projectId: { in: granted } }, { id: { in: groups } }],
  };
}
