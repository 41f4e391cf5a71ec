import { forbidden, LEAST_ROLE, ROLES, type Permission } from '@larmor/contracts';
import type { ContainerRow } from '@larmor/hierarchy';
import type { Caller } from './caller';

export type { Permission };

type Place = Pick<ContainerRow, 'id' | 'level' | 'groupId' | 'projectId'>;

type Holder = Pick<Caller, 'siteAdmin' | 'grants'> & Partial<Pick<Caller, 'checked'>>;

export function may(caller: Holder, permission: Permission, place: Place): boolean {
  const isHeld = holds(caller, permission, place);
  if (isHeld) caller.checked?.add(permission);
  return isHeld;
}

/** Whether this request has found that the caller has the permission, or one that takes no lesser role. */
export function wasChecked({ siteAdmin, checked }: Caller, permission: Permission): boolean {
  return siteAdmin || [...checked].some((each) => rankOf(each) >= rankOf(permission));
}

function rankOf(permission: Permission): number {
  return ROLES.indexOf(LEAST_ROLE[permission]);
}

function holds(caller: Holder, permission: Permission, place: Place): boolean {
  const least = rankOf(permission);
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
