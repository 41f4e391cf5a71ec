import type { Queries } from '@larmor/db';

export async function hasEnabledRules(db: Queries, projectId: string): Promise<boolean> {
  const rule = await db
    .selectFrom('gear_rule')
    .select('id')
    .where('projectId', '=', projectId)
    .where('enabled', '=', true)
    .where('deletedAt', 'is', null)
    .limit(1)
    .executeTakeFirst();
  return rule !== undefined;
}
