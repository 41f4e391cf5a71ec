// The steps in a withdrawal's life.
import type { SiteSecret } from '@larmor/config';
import type { Page, PageQuery } from '@larmor/contracts';
import { json, newId, NEWEST_FIRST, pageOf, type Queries, type Tables } from '@larmor/db';
import { LookupTable } from '@larmor/deid';
import type { ContainerRow } from '@larmor/hierarchy';
import { lockProfiles, lookupTablesOf, replaceLookupTable, type CheckedProfile } from '@larmor/profiles';
import { findRuns, runIdsIn, type RunRow, type WithdrawalResult } from '@larmor/runs';
import { countOf } from '@larmor/text';
import { sql, type SelectQueryBuilder } from 'kysely';
import { KeepOut } from './keep-out';
import { SITE_SCOPE, type WithdrawalPlan } from './plan';
import type { WithdrawalRow } from './tables';

type Project = Pick<ContainerRow, 'id' | 'groupId'>;

const LINES_SHOWN = 10;

/** Call last in the transaction that erases the subjects. It takes their rows out of every version of each table. */
export async function recordWithdrawal(
  tx: Queries,
  secret: SiteSecret,
  { subjects, patient, storedIds, ...found }: WithdrawalPlan,
  { projectId, ownerId }: RunRow,
): Promise<WithdrawalResult> {
  const withdrawal = await tx
    .insertInto('withdrawal')
    .values({ id: newId(), projectId, ownerId, scopes: found.scopes, patient: json(patient) })
    .returningAll()
    .executeTakeFirstOrThrow();
  const keepOut = new KeepOut([withdrawal], secret);
  const scopes = found.scopes.toSorted().map((scope) => (scope === SITE_SCOPE ? null : scope));
  for (const scope of scopes) await lockProfiles(tx, scope);
  const exports = await findRuns(
    tx,
    await runIdsIn(
      tx,
      'export',
      subjects.map((subject) => subject.projectId!),
    ),
  );
  const profileIds = exports.flatMap(({ deidProfileId }) => deidProfileId ?? []);

  let rows = 0;
  for await (const { id, isOfExport, table } of lookupTablesOf(tx, secret, { scopes, profileIds })) {
    const leaving = table.rows.filter(
      (row) => keepOut.hasRow(row) || (isOfExport && storedIds.includes(row.patientId)),
    );
    if (leaving.length > 0) await replaceLookupTable(tx, secret, id, table.without(leaving));
    rows += leaving.length;
  }
  return { ...found, id: withdrawal.id, table_rows: rows };
}

/** So that setting an old table again does not bring their rows back. Call with the scope's profiles locked. */
export async function withoutWithdrawn(
  tx: Queries,
  secret: SiteSecret,
  scope: string | null,
  given: CheckedProfile,
): Promise<CheckedProfile> {
  const { profile, lookupTable, reading } = given;
  if (lookupTable === undefined || !reading) return given;
  const keepOut = new KeepOut(await applyingTo(tx, [scope ?? SITE_SCOPE]).execute(), secret);
  if (keepOut.isEmpty) return given;
  const table = new LookupTable(profile, lookupTable);
  const leaving = table.rows.filter((row) => keepOut.hasRow(row));
  if (leaving.length === 0) return given;
  const lines =
    leaving
      .slice(0, LINES_SHOWN)
      .map(({ line }) => line)
      .join(', ') + (leaving.length > LINES_SHOWN ? ' and more' : '');
  const note = `Left out ${countOf(leaving.length, 'patient')} who withdrew, on ${leaving.length > 1 ? 'lines' : 'line'} ${lines}. Take them out of your own copy too.`;
  return {
    ...given,
    lookupTable: table.without(leaving),
    reading: { ...reading, patients: reading.patients - leaving.length, notes: [...reading.notes, note] },
  };
}

export function withdrawalsOver(db: Queries, { id, groupId }: Project): Promise<WithdrawalRow[]> {
  return applyingTo(db, [id, groupId, SITE_SCOPE]).execute();
}

/** Newest first. */
export function listWithdrawals(
  db: Queries,
  { id, groupId }: Project,
  query: PageQuery,
): Promise<Page<WithdrawalRow>> {
  return pageOf(applyingTo(db, [id, groupId, SITE_SCOPE]), NEWEST_FIRST, query);
}

export function findWithdrawal(db: Queries, id: string): Promise<WithdrawalRow | undefined> {
  return db.selectFrom('withdrawal').selectAll().where('id', '=', id).executeTakeFirst();
}

/** Nothing of the patient is kept after this. */
export async function liftWithdrawal(db: Queries, id: string): Promise<void> {
  await db.deleteFrom('withdrawal').where('id', '=', id).execute();
}

function applyingTo(db: Queries, scopes: string[]): SelectQueryBuilder<Tables, 'withdrawal', WithdrawalRow> {
  return db
    .selectFrom('withdrawal')
    .selectAll()
    .where(sql<boolean>`scopes && ${scopes}::text[]`);
}
