// A page of what is in a container, read in the order of an index however much is there.
import type { Page, PageQuery } from '@larmor/contracts';
import {
  anyOf,
  BY_LABEL,
  BY_NAME,
  limitToPage,
  pageOf,
  type Order,
  type Queries,
  type Tables,
} from '@larmor/db';
import { sql, type SelectQueryBuilder } from 'kysely';
import { z } from 'zod';
import type { ContainerRow, FileRow, FileSummaryRow, FileVersionRow } from '../tables';
import { isInSubtree } from './container-lookups';
import { selectFileSummaries } from './file-lookups';
import { isVisibleTo, type Reader } from './visibility';

/** Containers that the reader may read. `parent` means directly in it, and `under` at any depth. */
export interface TreeScope {
  parent?: ContainerRow;
  under?: ContainerRow;
}

const NEWEST_VERSION_FIRST: Order<'version'> = {
  columns: ['version'],
  direction: 'desc',
  key: z.tuple([z.int32()]),
};
const PROJECT_ID = sql.ref<string>('project.id');

/** With neither `parent` nor `under`, the groups. */
export function listContainers(
  db: Queries,
  reader: Reader,
  { parent, under }: TreeScope,
  query: PageQuery,
): Promise<Page<ContainerRow>> {
  let containers = db.selectFrom('container').selectAll().where(isVisibleTo(reader));
  if (parent) containers = containers.where('parentId', '=', parent.id);
  if (under) containers = containers.where(isInSubtree(under)).where('id', '<>', under.id);
  if (!parent && !under) containers = containers.where('level', '=', 'group');
  return under?.level === 'group' && !parent
    ? pageAcrossProjects(db, reader, under, containers.where('projectId', '=', PROJECT_ID), BY_LABEL, query)
    : pageOf(containers, BY_LABEL, query);
}

export function listFiles(
  db: Queries,
  reader: Reader,
  { parent, under }: TreeScope,
  query: PageQuery,
): Promise<Page<FileSummaryRow>> {
  let files = selectFileSummaries(db).where('deletedAt', 'is', null);
  if (parent) files = files.where('parentId', '=', parent.id);
  if (under?.level === 'group')
    return pageAcrossProjects(db, reader, under, files.where('projectId', '=', PROJECT_ID), BY_NAME, query);
  if (under?.level === 'project') files = files.where('projectId', '=', under.id);
  else if (under) {
    const containers = db.selectFrom('container').select('id').where(isInSubtree(under));
    files = files.where('parentId', '=', anyOf(sql<string[]>`ARRAY${containers}`));
  }
  return pageOf(files, BY_NAME, query);
}

export function listFileVersions(
  db: Queries,
  { id }: FileRow,
  query: PageQuery,
): Promise<Page<FileVersionRow>> {
  return pageOf(
    db.selectFrom('file_version').selectAll().where('fileId', '=', id),
    NEWEST_VERSION_FIRST,
    query,
  );
}

/** The indexes are by project, so a group's page is the best of its projects' pages. `inProject` names PROJECT_ID. */
function pageAcrossProjects<Table extends keyof Tables, Row>(
  db: Queries,
  reader: Reader,
  group: ContainerRow,
  inProject: SelectQueryBuilder<Tables, Table, Row>,
  order: Order<keyof Row & string>,
  query: PageQuery,
): Promise<Page<Row>> {
  const projects = db
    .selectFrom('container')
    .select('id')
    .where('level', '=', 'project')
    .where(isInSubtree(group))
    .where(isVisibleTo(reader));
  const pages = db
    .selectFrom(projects.as('project'))
    .crossJoinLateral(sql<object>`${limitToPage(inProject, order, query)}`.as('page'))
    .selectAll('page')
    .$castTo<Row>();
  return pageOf(pages, order, { limit: query.limit }, 'page');
}
