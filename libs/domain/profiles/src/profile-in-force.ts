import { anyOf, type Queries } from '@larmor/db';
import type { ContainerRow } from '@larmor/hierarchy';
import type { DeidProfileRow } from './tables';

/** The project's profile, else its group's, else the site's. A null container stands for the site. */
export async function profileInForce(
  db: Queries,
  container: ContainerRow | null,
): Promise<DeidProfileRow | undefined> {
  const nearestFirst = container
    ? [container.projectId ?? container.groupId, container.groupId, null]
    : [null];
  const profiles = await db
    .selectFrom('deid_profile')
    .selectAll()
    .where('retiredAt', 'is', null)
    .where((eb) => eb.or(nearestFirst.map((id) => eb('containerId', id ? '=' : 'is', id))))
    .execute();
  return profiles.sort(
    (a, b) => nearestFirst.indexOf(a.containerId) - nearestFirst.indexOf(b.containerId),
  )[0];
}

/** In force or not. */
export function findProfile(db: Queries, id: string): Promise<DeidProfileRow | undefined> {
  return db.selectFrom('deid_profile').selectAll().where('id', '=', id).executeTakeFirst();
}

/** In force or not, and in no order. */
export function findProfileNames(
  db: Queries,
  ids: string[],
): Promise<Pick<DeidProfileRow, 'id' | 'name' | 'version'>[]> {
  return db
    .selectFrom('deid_profile')
    .select(['id', 'name', 'version'])
    .where('id', '=', anyOf(ids))
    .execute();
}
