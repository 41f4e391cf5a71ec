// Groups, projects and subjects by the labels that someone typed, where a plain walk down the path will not do.
import { anyOf, type Queries } from '@larmor/db';
import { sql, type Expression, type SqlBool } from 'kysely';
import type { ContainerRow } from '../tables';

/** In any letter case, and whether deleted or not. */
export async function isGroupOrProjectLabel(db: Queries, group: string, project: string): Promise<boolean> {
  const known = db
    .selectFrom('container as group')
    .leftJoin('container as project', 'project.parentId', 'group.id')
    .select('group.id')
    .where('group.parentId', 'is', null)
    .where(({ or }) => or([inAnyCase('group.label', group), inAnyCase('project.label', project)]));
  return (await known.limit(1).executeTakeFirst()) !== undefined;
}

/** The live projects that have these labels in any letter case. At most one has them exactly. */
export function liveProjectsLabelled(
  db: Queries,
  group: string,
  project: string,
): Promise<(ContainerRow & { isExact: SqlBool })[]> {
  return db
    .selectFrom('container as group')
    .innerJoin('container as project', 'project.parentId', 'group.id')
    .selectAll('project')
    .select((eb) => eb.and({ 'group.label': group, 'project.label': project }).as('isExact'))
    .where('group.level', '=', 'group')
    .where('project.level', '=', 'project')
    .where('group.deletedAt', 'is', null)
    .where('project.deletedAt', 'is', null)
    .where(inAnyCase('group.label', group))
    .where(inAnyCase('project.label', project))
    .execute();
}

/** Deleted ones too, oldest first. */
export function everyProjectLabelled(db: Queries, group: string, project: string): Promise<ContainerRow[]> {
  return db
    .selectFrom('container as group')
    .innerJoin('container as project', 'project.parentId', 'group.id')
    .selectAll('project')
    .where('group.level', '=', 'group')
    .where('group.label', '=', group)
    .where('project.label', '=', project)
    .orderBy('project.id')
    .execute();
}

/** Deleted ones too. */
export function everySubjectNamed(
  db: Queries,
  projectIds: string[],
  name: { id: string } | { label: string },
): Promise<ContainerRow[]> {
  return db
    .selectFrom('container')
    .selectAll()
    .where('parentId', '=', anyOf(projectIds))
    .where('level', '=', 'subject')
    .where(({ and }) => and(name))
    .execute();
}

function inAnyCase(column: string, label: string): Expression<SqlBool> {
  return sql`lower(${sql.ref(column)}) = lower(${label})`;
}
