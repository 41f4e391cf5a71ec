import { Prisma, type Queries } from '@larmor/db';
import type { StagedMember, Verdict } from '@larmor/intake';

/** For the items of one unit. The cast keeps Postgres from also reading its index of every open item on the site. */
export const STILL_PENDING = Prisma.sql`status::text = 'pending'`;

export interface ItemUpdate extends Verdict {
  id: number;
  /** Added to those that it has. */
  warnings?: string[];
  stagedFileId?: string;
  member?: StagedMember;
  fileId?: string;
  destination?: string;
  branch?: string[];
}

/**
 * Updates any number of pending items in one statement. Call with the run locked. Items let go of the staged files in
 * `leaving` here, since deleting those would otherwise write each item once more.
 */
export async function updateItems(tx: Queries, updates: ItemUpdate[], leaving: string[] = []): Promise<void> {
  await tx.$executeRaw`
    UPDATE import_item item SET
      status = u.status, code = u.code, reason = u.reason, "fileId" = u."fileId", destination = u.destination,
      branch = coalesce(u.branch, '{}'),
      warnings = CASE WHEN item.warnings @> coalesce(u.warnings, '{}') THEN item.warnings
        ELSE item.warnings || ARRAY(SELECT unnest(u.warnings) EXCEPT SELECT unnest(item.warnings)) END,
      "stagedFileId" = CASE WHEN item."stagedFileId" = ANY (${leaving}::uuid[]) THEN NULL
        ELSE coalesce(u."stagedFileId", item."stagedFileId") END,
      member = coalesce(u.member, item.member)
    FROM jsonb_to_recordset(${JSON.stringify(updates)}::jsonb) AS u(
      id bigint, status item_status, code text, reason text, warnings text[],
      "stagedFileId" uuid, member jsonb, "fileId" uuid, destination text, branch text[])
    WHERE item.id = u.id AND item.status = 'pending'`;
}
