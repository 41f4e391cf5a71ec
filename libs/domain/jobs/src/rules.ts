// A project's gear rules.
import {
  badRequest,
  conflict,
  LIMITS,
  type GearRule,
  type NewGearRule,
  type Page,
  type PageQuery,
} from '@larmor/contracts';
import { anyOf, BY_ID, json, newId, NOW, pageOf, type Queries, type Tables } from '@larmor/db';
import { fileFilter, InputResolver, resolveConfig } from '@larmor/gears';
import type { SelectQueryBuilder } from 'kysely';
import { manifestOf, resolveGear, toGearInfo, withGears } from './gears';
import type { GearRow, GearRuleRow } from './tables';

export type RuleWithGear = GearRuleRow & { gear: GearRow };

export async function createRule(
  db: Queries,
  ownerId: string,
  { project_id: projectId, label, gear: reference, config, ...options }: NewGearRule,
): Promise<RuleWithGear> {
  const gear = await resolveGear(db, reference);
  const manifest = manifestOf(gear);
  const resolver = new InputResolver(manifest, {
    policy: options.optional_input_policy,
    filters: options.inputs,
  });
  fileFilter(options);
  if (options.trigger_input) resolver.requireInput(options.trigger_input);
  if (!resolver.takesFiles && !options.trigger_input && options.include.length === 0)
    throw badRequest(
      `${gear.name} takes no file, so it would run for every new one. Give a filter to include.`,
    );
  const others = await liveRules(db).select('id').where('projectId', '=', projectId).execute();
  if (others.length >= LIMITS.rules) throw conflict(`A project can have at most ${LIMITS.rules} gear rules.`);
  const rule = await db
    .insertInto('gear_rule')
    .values({
      id: newId(),
      projectId,
      ownerId,
      label: label ?? gear.name,
      gearId: gear.id,
      enabled: true,
      options: json(options),
      config: json(resolveConfig(manifest, config)),
    })
    .returningAll()
    .executeTakeFirstOrThrow();
  return { ...rule, gear };
}

/** Whoever turns it on answers for its jobs from then on. */
export async function setRuleEnabled(
  db: Queries,
  id: string,
  enabled: boolean,
  userId: string,
): Promise<RuleWithGear> {
  const rule = await db
    .updateTable('gear_rule')
    .set({ enabled, ownerId: enabled ? userId : undefined })
    .where('id', '=', id)
    .returningAll()
    .executeTakeFirstOrThrow();
  return { ...rule, gear: await resolveGear(db, rule.gearId) };
}

export async function deleteRule(db: Queries, id: string): Promise<void> {
  await db.updateTable('gear_rule').set({ deletedAt: NOW }).where('id', '=', id).execute();
}

export function findLiveRule(db: Queries, id: string): Promise<GearRuleRow | undefined> {
  return liveRules(db).selectAll().where('id', '=', id).executeTakeFirst();
}

export async function listRules(
  db: Queries,
  projectIds: string[],
  query: PageQuery,
): Promise<Page<RuleWithGear>> {
  const page = await pageOf(
    liveRules(db).selectAll().where('projectId', '=', anyOf(projectIds)),
    BY_ID,
    query,
  );
  return { ...page, items: await withGears(db, page.items) };
}

/** Oldest first. */
export async function enabledRules(db: Queries, projectId: string): Promise<RuleWithGear[]> {
  return withGears(db, await enabledIn(db, projectId).selectAll().orderBy('id').execute());
}

export async function hasEnabledRules(db: Queries, projectId: string): Promise<boolean> {
  return (await enabledIn(db, projectId).select('id').limit(1).executeTakeFirst()) !== undefined;
}

export function toRule({
  id,
  projectId,
  label,
  gear,
  config,
  options,
  enabled,
  createdAt,
}: RuleWithGear): GearRule {
  return {
    id,
    project_id: projectId,
    label,
    enabled,
    gear: toGearInfo(gear),
    config,
    ...options,
    created: createdAt.toISOString(),
  };
}

function liveRules(db: Queries): SelectQueryBuilder<Tables, 'gear_rule', object> {
  return db.selectFrom('gear_rule').where('deletedAt', 'is', null);
}

function enabledIn(db: Queries, projectId: string): SelectQueryBuilder<Tables, 'gear_rule', object> {
  return liveRules(db).where('projectId', '=', projectId).where('enabled', '=', true);
}
