// Reads, in a few statements, all of a project that a batch of arriving files may meet.
import { anyOf, type Queries } from '@larmor/db';
import { sql, type Expression, type SqlBool } from 'kysely';
import { findContainers } from '../read/container-lookups';
import { selectFiles } from '../read/file-lookups';
import { copiesOf, instancesOf, type Instance, type InstanceCopy } from '../read/instance-lookups';
import type { ContainerRow, FileRow } from '../tables';
import type { HierarchyChange } from './hierarchy-change';

export interface Sought {
  containerIds: string[];
  sourceKeys: string[];
  /** Those of subjects, of sessions and of acquisitions. */
  labels: string[][];
  seriesKeys: string[];
  fileNames: string[];
  sopKeys: string[];
}

export interface Found {
  /** With all their ancestors. */
  containers: ContainerRow[];
  files: FileRow[];
  /** All of those in the files with a sought series key. */
  members: Map<string, Instance[]>;
  /** Those with a sought key, in any file that is not deleted. */
  copies: InstanceCopy[];
}

export async function findSought({ tx, scope }: HierarchyChange, sought: Sought): Promise<Found> {
  const series = await liveFiles(tx, sought.seriesKeys, sql`"seriesKey" = ${anyOf(sought.seriesKeys)}`);
  const ids = [...sought.containerIds, ...series.map(({ parentId }) => parentId)];
  const known = await tx
    .selectFrom('container')
    .selectAll()
    .where((eb) => eb('id', '=', anyOf(ids)).or('sourceKey', '=', anyOf(sought.sourceKeys)))
    .where('deletedAt', 'is', null)
    .execute();
  const containers = new Map([scope, ...known].map((row) => [row.id, row]));
  const ancestors = [...containers.values()]
    .flatMap(({ groupId, subjectId, sessionId, parentId }) => [groupId, subjectId, sessionId, parentId])
    .flatMap((id) => (id && !containers.has(id) ? id : []));
  for (const row of await findContainers(tx, ancestors)) containers.set(row.id, row);

  for (const [depth, level] of (['project', 'subject', 'session'] as const).entries()) {
    const parentIds = [...containers.values()].flatMap((row) => (row.level === level ? row.id : []));
    for (const row of await labelledChildren(tx, parentIds, sought.labels[depth] ?? []))
      containers.set(row.id, row);
  }
  const isNamesake = sql<SqlBool>`"parentId" = ${anyOf([...containers.keys()])} AND name = ${anyOf(sought.fileNames)}`;
  const files = new Map(
    [...series, ...(await liveFiles(tx, sought.fileNames, isNamesake))].map((row) => [row.id, row]),
  );
  return {
    containers: [...containers.values()],
    files: [...files.values()],
    members: await instancesOf(
      tx,
      series.map(({ id }) => id),
    ),
    copies: await copiesOf(tx, sought.sopKeys),
  };
}

async function liveFiles(tx: Queries, values: string[], condition: Expression<SqlBool>): Promise<FileRow[]> {
  return values.length === 0 ? [] : selectFiles(tx).where(condition).where('deletedAt', 'is', null).execute();
}

/** Thousands may share a label. Only the oldest can be meant, or one that no UID has yet claimed. */
async function labelledChildren(tx: Queries, parentIds: string[], labels: string[]): Promise<ContainerRow[]> {
  if (parentIds.length === 0 || labels.length === 0) return [];
  const namesake = [sql`"parentId"`, sql`level`, sql`label`, sql`CASE WHEN "sourceKey" IS NULL THEN id END`];
  const children = tx
    .selectFrom('container')
    .selectAll()
    .distinctOn(namesake)
    .where('parentId', '=', anyOf(parentIds))
    .where('label', '=', anyOf(labels))
    .where('deletedAt', 'is', null);
  return children.orderBy(sql.join(namesake)).orderBy('createdAt').orderBy('id').execute();
}
