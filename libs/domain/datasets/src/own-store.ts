import type { Queries } from '@larmor/db';

/** Where datasets have, or have had, files in the site's own store. */
export async function prefixesInOwnStore(db: Queries): Promise<string[]> {
  const places = await db
    .selectFrom('dataset_place')
    .select('prefix')
    .distinct()
    .where('storageId', 'is', null)
    .execute();
  return places.map(({ prefix }) => prefix);
}
