// A page of what is in a container, read in the order of an index however much is there.
import type { PageQuery, TreeQuery } from '@larmor/contracts';
import { Prisma, type Queries } from '@larmor/db';
import type { ContainerRow, FileRow } from '@larmor/hierarchy';
import type { AccessService } from '../access/access.service';
import type { Caller } from '../access/caller';
import { textAfter } from '../http/paging';

/** Containers that the caller may read. */
interface TreeScope {
  parent?: ContainerRow;
  under?: ContainerRow;
}

const { sql } = Prisma;

/** All but `info`, which may hold a whole header. */
export const FILE_SUMMARY_COLUMNS = Prisma.raw(
  Object.keys(Prisma.FileScalarFieldEnum)
    .flatMap((name) => (name === 'info' ? [] : `"${name}"`))
    .join(', '),
);

export async function treeScope(access: AccessService, caller: Caller, query: TreeQuery): Promise<TreeScope> {
  const readable = async (id?: string): Promise<ContainerRow | undefined> =>
    id ? access.container(caller, 'read data', id) : undefined;
  return { parent: await readable(query.parent), under: await readable(query.under) };
}

export function containersIn(
  db: Queries,
  caller: Caller,
  { parent, under }: TreeScope,
  query: PageQuery,
): Promise<ContainerRow[]> {
  const conditions = [readableBy(caller)];
  if (parent) conditions.push(sql`"parentId" = ${parent.id}::uuid`);
  if (under) conditions.push(inside(under), sql`id <> ${under.id}::uuid`);
  if (!parent && !under) conditions.push(sql`level = 'group'`);
  const page = (where: Prisma.Sql): Prisma.Sql => sql`
    SELECT * FROM container WHERE ${Prisma.join([where, ...conditions, textAfter('label', query)], ' AND ')}
    ORDER BY label, id LIMIT ${query.limit + 1}`;
  return db.$queryRaw(
    under?.level === 'group' && !parent
      ? acrossProjects(caller, under, 'label', query, page)
      : page(sql`true`),
  );
}

export function filesIn(
  db: Queries,
  caller: Caller,
  { parent, under }: TreeScope,
  query: PageQuery,
): Promise<Omit<FileRow, 'info'>[]> {
  const conditions = [sql`"deletedAt" IS NULL`, textAfter('name', query)];
  if (parent) conditions.push(sql`"parentId" = ${parent.id}::uuid`);
  const page = (where: Prisma.Sql): Prisma.Sql => sql`
    SELECT ${FILE_SUMMARY_COLUMNS} FROM file WHERE ${Prisma.join([where, ...conditions], ' AND ')}
    ORDER BY name, id LIMIT ${query.limit + 1}`;
  if (!under) return db.$queryRaw(page(sql`true`));
  if (under.level === 'group') return db.$queryRaw(acrossProjects(caller, under, 'name', query, page));
  if (under.level === 'project') return db.$queryRaw(page(inside(under)));
  return db.$queryRaw(page(sql`"parentId" = ANY (ARRAY(SELECT id FROM container WHERE ${inside(under)}))`));
}

/** The indexes are by project, so a group's page is the best of its projects' pages. */
function acrossProjects(
  caller: Caller,
  group: ContainerRow,
  column: 'label' | 'name',
  { limit }: PageQuery,
  page: (where: Prisma.Sql) => Prisma.Sql,
): Prisma.Sql {
  return sql`
    SELECT page.* FROM (SELECT id FROM container WHERE level = 'project' AND ${inside(group)} AND ${readableBy(caller)}) project,
      LATERAL (${page(sql`"projectId" = project.id`)}) page
    ORDER BY ${Prisma.raw(column)}, page.id LIMIT ${limit + 1}`;
}

/** The rule of `visibleTo`, in SQL. */
export function readableBy({ siteAdmin, grants }: Caller): Prisma.Sql {
  if (siteAdmin) return sql`"deletedAt" IS NULL`;
  const granted = grants.map(({ containerId }) => containerId);
  const groups = grants.map(({ groupId }) => groupId);
  return sql`"deletedAt" IS NULL AND ("groupId" = ANY (${granted}::uuid[]) OR "projectId" = ANY (${granted}::uuid[]) OR id = ANY (${groups}::uuid[]))`;
}

/** The rule of `subtreeOf`, in SQL. */
function inside({ id, level }: ContainerRow): Prisma.Sql {
  return level === 'acquisition' || level === 'analysis'
    ? sql`(id = ${id}::uuid OR "parentId" = ${id}::uuid)`
    : sql`${Prisma.raw(`"${level}Id"`)} = ${id}::uuid`;
}
