// The lookup tables that the site keeps, in force or not.
import type { SiteSecret } from '@larmor/config';
import { anyOf, type Queries } from '@larmor/db';
import { loadProfile, LookupTable } from '@larmor/deid';
import { findProfile } from './profile-in-force';

export interface StoredTable {
  /** Of its profile's version. */
  id: string;
  containerId: string | null;
  isOfExport: boolean;
  table: LookupTable;
}

/** One in memory at a time, oldest first. Without a choice, all of the site's. A null scope stands for the site. */
export async function* lookupTablesOf(
  db: Queries,
  secret: SiteSecret,
  chosen?: { scopes: (string | null)[]; profileIds?: string[] },
): AsyncGenerator<StoredTable> {
  let versions = db
    .selectFrom('deid_profile')
    .select('id')
    .where('lookupTable', 'is not', null)
    .orderBy('id');
  if (chosen)
    versions = versions.where((eb) =>
      eb.or([
        eb('id', '=', anyOf(chosen.profileIds ?? [])),
        ...chosen.scopes.map((scope) => eb('containerId', scope ? '=' : 'is', scope).and('version', '>', 0)),
      ]),
    );
  for (const { id } of await versions.execute()) {
    const { containerId, version, text, lookupTable } = (await findProfile(db, id))!;
    const table = new LookupTable(loadProfile(secret.decrypt(text)), secret.decrypt(lookupTable!));
    yield { id, containerId, isOfExport: version === 0, table };
  }
}

/** The one change that is made to a version: a patient who withdraws leaves its table. */
export async function replaceLookupTable(
  tx: Queries,
  secret: SiteSecret,
  id: string,
  text: string,
): Promise<void> {
  await tx
    .updateTable('deid_profile')
    .set({ lookupTable: secret.encrypt(text) })
    .where('id', '=', id)
    .execute();
}
