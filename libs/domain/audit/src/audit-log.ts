import type { SiteSecret } from '@larmor/config';
import type { AuditEntry, AuditQuery, JsonObject, Page } from '@larmor/contracts';
import { anyOf, mapPage, pageOf, type Order, type Queries } from '@larmor/db';
import { sql, type Expression, type Insertable, type SqlBool } from 'kysely';
import { z } from 'zod';
import type { AuditEntryRow, AuditEntryTable } from './tables';

/** The status of an entry whose request has not been answered. Only such an entry can be changed. */
export const UNANSWERED = 0;

export type NewAuditEntry = Omit<Insertable<AuditEntryTable>, 'id' | 'at' | 'detail'> & {
  detail: JsonObject;
};

const FEW_ENTRIES = 1000;
const REFUSALS = [401, 403, 404];

/** In literals, so that Postgres can see that the index of entries that were not done has them. */
const OUTCOMES: Record<AuditEntry['outcome'], Expression<SqlBool>> = {
  unanswered: sql`status = ${sql.lit(UNANSWERED)}`,
  done: sql`status > ${sql.lit(UNANSWERED)} AND status < 400`,
  refused: sql`status IN (${sql.join(REFUSALS.map(sql.lit))})`,
  failed: sql`status >= 400 AND status NOT IN (${sql.join(REFUSALS.map(sql.lit))})`,
};

const LATEST_FIRST: Order<'at' | 'id'> = {
  columns: ['at', 'id'],
  direction: 'desc',
  key: z.tuple([z.iso.datetime().transform((time) => new Date(time)), z.int()]),
};

/** Gives its id. */
export async function addAuditEntry(db: Queries, secret: SiteSecret, entry: NewAuditEntry): Promise<number> {
  return (
    await db.insertInto('audit_entry').values(sealed(entry, secret)).returning('id').executeTakeFirstOrThrow()
  ).id;
}

/** For one that was added as unanswered. */
export async function settleAuditEntry(
  db: Queries,
  secret: SiteSecret,
  id: number,
  entry: NewAuditEntry,
): Promise<void> {
  await db.updateTable('audit_entry').set(sealed(entry, secret)).where('id', '=', id).execute();
}

function sealed(
  { detail, ...entry }: NewAuditEntry,
  secret: SiteSecret,
): Omit<Insertable<AuditEntryTable>, 'id' | 'at'> {
  return { ...entry, detail: Object.keys(detail).length > 0 ? secret.encrypt(JSON.stringify(detail)) : null };
}

export async function listAuditEntries(
  db: Queries,
  secret: SiteSecret,
  query: AuditQuery,
): Promise<Page<AuditEntry>> {
  const { user, project, target, category, action, outcome, since, until } = query;
  let entries = db.selectFrom('audit_entry').selectAll();
  if (user !== undefined) entries = entries.where('user', '=', user.toLowerCase());
  if (category) entries = entries.where('category', '=', category);
  if (action !== undefined) entries = entries.where('action', '=', action);
  if (outcome) entries = entries.where(OUTCOMES[outcome]);
  if (since) entries = entries.where('at', '>=', new Date(since));
  if (until) entries = entries.where('at', '<', new Date(until));
  if (project) entries = entries.where(has('scopeIds', project));
  if (target) entries = entries.where(await names(db, target));
  return mapPage(await pageOf(entries, LATEST_FIRST, query), (row) => toEntry(row, secret));
}

/** Most targets have a few entries, which Postgres would look for by reading the whole log in order. */
async function names(db: Queries, target: string): Promise<Expression<SqlBool>> {
  const entries = await db
    .with(
      (cte) => cte('named').materialized(),
      (log) => log.selectFrom('audit_entry').select('id').where(has('targetIds', target)),
    )
    .selectFrom('named')
    .select('id')
    .limit(FEW_ENTRIES + 1)
    .execute();
  return entries.length > FEW_ENTRIES
    ? has('targetIds', target)
    : sql`id = ${anyOf(entries.map(({ id }) => id))}`;
}

function has(column: 'scopeIds' | 'targetIds', id: string): Expression<SqlBool> {
  return sql`${sql.id(column)} @> ARRAY[${id}::uuid]`;
}

function toEntry(row: AuditEntryRow, secret: SiteSecret): AuditEntry {
  return {
    id: row.id,
    time: row.at.toISOString(),
    user: row.user,
    via: row.via,
    credential_id: row.credentialId,
    address: row.address,
    category: row.category,
    action: row.action,
    outcome: outcomeOf(row.status),
    status: row.status,
    scope_ids: row.scopeIds,
    target_ids: row.targetIds,
    detail: row.detail ? (JSON.parse(secret.decrypt(row.detail)) as JsonObject) : {},
  };
}

function outcomeOf(status: number): AuditEntry['outcome'] {
  if (status === UNANSWERED) return 'unanswered';
  if (status < 400) return 'done';
  return REFUSALS.includes(status) ? 'refused' : 'failed';
}
