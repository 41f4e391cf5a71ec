// Each change to a scope's profile is a new version. A null container stands for the site.
import type { SiteSecret } from '@larmor/config';
import type { Page, PageQuery } from '@larmor/contracts';
import { lockName, newId, pageOf, type Order, type Queries, type Tables } from '@larmor/db';
import type { SelectQueryBuilder } from 'kysely';
import { z } from 'zod';
import { profileRow, type CheckedProfile, type ProfileValues } from './given-profile';
import type { DeidProfileRow } from './tables';

const BY_VERSION: Order<'version'> = { columns: ['version'], direction: 'desc', key: z.tuple([z.int32()]) };

export function lockProfiles(tx: Queries, containerId: string | null): Promise<void> {
  return lockName(tx, `profile of ${containerId}`);
}

/** Setting what is already in force makes no new version. Call with the scope's profiles locked. */
export async function setProfile(
  tx: Queries,
  secret: SiteSecret,
  containerId: string | null,
  given: CheckedProfile,
): Promise<DeidProfileRow> {
  const last = await versionsOf(tx, containerId).orderBy('version', 'desc').limit(1).executeTakeFirst();
  if (last && !last.retiredAt && holds(last, given, secret)) return last;
  await retireProfile(tx, containerId);
  return insert(tx, { ...profileRow(given, secret), containerId, version: (last?.version ?? 0) + 1 });
}

/** False if the scope has none of its own in force. */
export async function retireProfile(db: Queries, containerId: string | null): Promise<boolean> {
  const { numUpdatedRows } = await db
    .updateTable('deid_profile')
    .set({ retiredAt: new Date() })
    .where('containerId', containerId ? '=' : 'is', containerId)
    .where('retiredAt', 'is', null)
    .executeTakeFirstOrThrow();
  return numUpdatedRows > 0;
}

/** One that was given to a single export, and is in force nowhere. */
export function addExportProfile(db: Queries, values: ProfileValues): Promise<DeidProfileRow> {
  return insert(db, { ...values, version: 0, retiredAt: new Date() });
}

/** Newest first. */
export function listProfileVersions(
  db: Queries,
  containerId: string | null,
  query: PageQuery,
): Promise<Page<DeidProfileRow>> {
  return pageOf(versionsOf(db, containerId), BY_VERSION, query);
}

function versionsOf(
  db: Queries,
  containerId: string | null,
): SelectQueryBuilder<Tables, 'deid_profile', DeidProfileRow> {
  return db
    .selectFrom('deid_profile')
    .selectAll()
    .where('containerId', containerId ? '=' : 'is', containerId)
    .where('version', '>', 0);
}

function insert(
  db: Queries,
  values: ProfileValues & Partial<DeidProfileRow> & { version: number },
): Promise<DeidProfileRow> {
  return db
    .insertInto('deid_profile')
    .values({ ...values, id: newId() })
    .returningAll()
    .executeTakeFirstOrThrow();
}

function holds({ text, lookupTable }: DeidProfileRow, given: CheckedProfile, secret: SiteSecret): boolean {
  return (
    secret.decrypt(text) === given.text &&
    (lookupTable ? secret.decrypt(lookupTable) : undefined) === given.lookupTable
  );
}
