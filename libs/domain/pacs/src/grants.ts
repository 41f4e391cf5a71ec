// Which projects a node may send to, be pulled from for, and be exported to from.
import type { Queries } from '@larmor/db';
import { findContainer, type ContainerRow } from '@larmor/hierarchy';
import type { PacsNodeRow } from './tables';

export const PACS_ACCESSES = ['send', 'pull', 'export'] as const;
export type PacsAccess = (typeof PACS_ACCESSES)[number];

/** The groups and projects that have this access. */
export function granteesOf(node: PacsNodeRow, access: PacsAccess): string[] {
  if (access === 'send') return [...node.sendTo, ...node.routes.map(({ project_id }) => project_id)];
  return access === 'pull' ? node.pullFor : node.exportFor;
}

export function allows(
  node: PacsNodeRow,
  access: PacsAccess,
  { id, groupId, deletedAt }: ContainerRow,
): boolean {
  return !deletedAt && granteesOf(node, access).some((grantee) => grantee === id || grantee === groupId);
}

export async function allowsProject(
  db: Queries,
  node: PacsNodeRow,
  access: PacsAccess,
  projectId: string,
): Promise<boolean> {
  const project = await findContainer(db, projectId);
  return project !== undefined && allows(node, access, project);
}
