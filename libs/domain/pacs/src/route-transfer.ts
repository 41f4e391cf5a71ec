// Which project, and which labels in it, a study that was pushed is meant for.
import type { Queries } from '@larmor/db';
import { parseRoutingString } from '@larmor/dicom-net';
import { isGroupOrProjectLabel, liveProjectsLabelled, type ContainerRow } from '@larmor/hierarchy';
import type { GivenLabels } from '@larmor/intake';
import { parseSitePath } from '@larmor/text';
import { allows } from './grants';
import type { PacsNodeRow } from './tables';

export const HOLDS = {
  'no-route': 'It has no routing string, and its called AE title leads to no project.',
  'bad-routing-string': 'Its routing string is not of the form group/project/subject/session/acquisition.',
  'not-allowed': 'It is routed to a project that does not exist, or that its sender may not reach.',
  unreadable: 'Its header cannot be read.',
  unrequested: 'It came in answer to a pull, but is of no study that was being pulled.',
} as const;

export type Route = { projectId: string; labels: GivenLabels } | { hold: keyof typeof HOLDS };

/** A routing string that leads nowhere is held, and never falls back on the AE title: that would be another project. */
export async function routeTransfer(
  db: Queries,
  node: PacsNodeRow,
  calledAe: string,
  found?: string,
): Promise<Route> {
  const routingString = await meantAsRoute(db, found);
  if (routingString === undefined) {
    const id = node.routes.find(({ called_ae }) => called_ae === calledAe)?.project_id;
    return id ? { projectId: id, labels: {} } : { hold: 'no-route' };
  }
  const routing = parseRoutingString(routingString);
  if (!routing) return { hold: 'bad-routing-string' };
  // Among all projects, so that the exact name of one that it may not reach is never read as that of one it may.
  const project = await projectNamed(db, routing.group, routing.project);
  return project && allows(node, 'send', project)
    ? { projectId: project.id, labels: routing.labels }
    : { hold: 'not-allowed' };
}

/** "T1/T2 mapping" is only a comment. One known name is enough, so that a slip in the other is held. */
async function meantAsRoute(db: Queries, found = ''): Promise<string | undefined> {
  if (/^fw:\/\//i.test(found)) return found;
  for (const line of found.split('\n').filter(Boolean)) {
    const [group = '', project = ''] = parseSitePath(line.replace(/^[^@/]*@/, '')).map((label) =>
      label.trim(),
    );
    if (await isGroupOrProjectLabel(db, group, project)) return line;
  }
  return undefined;
}

/** Many consoles have only capitals, so letter case counts only where it tells two projects apart. */
async function projectNamed(db: Queries, group: string, project: string): Promise<ContainerRow | undefined> {
  const found = await liveProjectsLabelled(db, group, project);
  return found.length === 1 ? found[0] : found.find(({ isExact }) => isExact);
}
