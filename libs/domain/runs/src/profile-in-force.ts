import type { ContainerRow, DeidProfileRow, Queries } from '@larmor/db';

/** The project's profile, else its group's, else the site's. A null container stands for the site. */
export async function profileInForce(
  db: Queries,
  container: ContainerRow | null,
): Promise<DeidProfileRow | undefined> {
  const nearestFirst = container
    ? [container.projectId ?? container.groupId, container.groupId, null]
    : [null];
  const profiles = await db.deidProfile.findMany({
    where: { retiredAt: null, OR: nearestFirst.map((containerId) => ({ containerId })) },
  });
  return profiles.sort(
    (a, b) => nearestFirst.indexOf(a.containerId) - nearestFirst.indexOf(b.containerId),
  )[0];
}
