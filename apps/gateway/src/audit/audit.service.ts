import { SiteSecret } from '@larmor/config';
import type { AuditEntry, AuditQuery, JsonObject, Page } from '@larmor/contracts';
import { Database, type Prisma } from '@larmor/db';
import { Injectable } from '@nestjs/common';
import type { Caller } from '../access/caller';
import { requireSiteAdmin } from '../access/permissions';
import { LATEST_FIRST, within } from '../http/paging';
import { UNANSWERED } from './audit.recorder';

const FEW_ENTRIES = 1000;
const REFUSALS = [401, 403, 404];

const STATUSES = {
  unanswered: { equals: UNANSWERED },
  done: { gt: UNANSWERED, lt: 400 },
  refused: { in: REFUSALS },
  failed: { gte: 400, notIn: REFUSALS },
} satisfies Record<AuditEntry['outcome'], Prisma.IntFilter>;

@Injectable()
export class AuditService {
  constructor(
    private readonly db: Database,
    private readonly secret: SiteSecret,
  ) {}

  async list(caller: Caller, query: AuditQuery): Promise<Page<AuditEntry>> {
    requireSiteAdmin(caller, 'read the audit log');
    const { user, project, target, category, action, outcome, since, until } = query;
    const where: Prisma.AuditEntryWhereInput = {
      user: user?.toLowerCase(),
      category,
      action,
      status: outcome && STATUSES[outcome],
      at: { gte: since, lt: until },
      scopeIds: project ? { has: project } : undefined,
      ...(target && (await this.naming(target))),
    };
    const rows = await this.db.auditEntry.findMany(within(LATEST_FIRST.slice(query), where));
    return LATEST_FIRST.page(rows, query, (row) => this.toEntry(row));
  }

  /** Most targets have a few entries, which Postgres would look for by reading the whole log in order. */
  private async naming(target: string): Promise<Prisma.AuditEntryWhereInput> {
    const entries = await this.db.$queryRaw<{ id: number }[]>`
      WITH named AS MATERIALIZED (SELECT id FROM audit_entry WHERE "targetIds" @> ARRAY[${target}::uuid])
      SELECT id FROM named LIMIT ${FEW_ENTRIES + 1}`;
    return entries.length > FEW_ENTRIES
      ? { targetIds: { has: target } }
      : { id: { in: entries.map(({ id }) => id) } };
  }

  private toEntry(row: Prisma.AuditEntryModel): AuditEntry {
    return {
      id: Number(row.id),
      time: row.at.toISOString(),
      user: row.user,
      via: row.via as AuditEntry['via'],
      credential_id: row.credentialId,
      address: row.address,
      category: row.category as AuditEntry['category'],
      action: row.action,
      outcome: outcomeOf(row.status),
      status: row.status,
      scope_ids: row.scopeIds,
      target_ids: row.targetIds,
      detail: row.detail ? (JSON.parse(this.secret.decrypt(row.detail)) as JsonObject) : {},
    };
  }
}

function outcomeOf(status: number): AuditEntry['outcome'] {
  if (status === UNANSWERED) return 'unanswered';
  if (status < 400) return 'done';
  return REFUSALS.includes(status) ? 'refused' : 'failed';
}
