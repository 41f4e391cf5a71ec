// Removes containers and files for good, with their versions and revisions.
import { anyOf, NOW, type Queries } from '@larmor/db';
import { sql, type RawBuilder } from 'kysely';
import { doomBlobs } from './blob-names';
import type { ContainerRow } from './tables';

export interface Erased {
  fileIds: string[];
  containers: number;
  bytes: number;
  altered_snapshots: string[];
}

/** A tick of a project's clock that something besides a snapshot is reading, such as a running export. */
export interface Pin {
  projectId: string;
  tick: number | null;
}

/** From the snapshots too, which then say that they were altered. */
export async function eraseSubjects(
  tx: Queries,
  projectIds: string[],
  subjects: ContainerRow[],
): Promise<Erased> {
  await lockProjects(tx, projectIds);
  const inSubjects = tx.selectFrom('container').where('subjectId', '=', anyOf(idsOf(subjects)));
  const containers = await inSubjects.select('id').execute();
  const files = await inSubjects
    .innerJoin('file', 'file.parentId', 'container.id')
    .select('file.id')
    .execute();
  return erase(tx, idsOf(containers), idsOf(files));
}

/** Only what no snapshot or pin needs. Of a project that is itself deleted, that is everything. */
export async function eraseDeleted(tx: Queries, projectIds: string[], pins: Pin[]): Promise<Erased> {
  const projects = await lockProjects(tx, projectIds);
  await tx
    .updateTable('snapshot')
    .set({ deletedAt: NOW })
    .where('projectId', '=', anyOf(idsOf(projects.filter(({ deletedAt }) => deletedAt))))
    .where('deletedAt', 'is', null)
    .execute();
  const nodes = await tx
    .withRecursive('node', (db) =>
      db
        .selectFrom('file')
        .select([
          'id',
          'deletedAt',
          sql<string | null>`"parentId"`.as('parentId'),
          sql<boolean>`true`.as('isFile'),
        ])
        .where('projectId', '=', anyOf(projectIds))
        .unionAll(
          db
            .selectFrom('container')
            .select(['id', 'deletedAt', 'parentId', sql<boolean>`false`.as('isFile')])
            .where('projectId', '=', anyOf(projectIds))
            .where('level', '<>', 'project'),
        ),
    )
    .withRecursive('pinned(id, parentId)', (db) =>
      db
        .selectFrom('node')
        .select(['id', 'parentId'])
        .where('deletedAt', 'is not', null)
        .where(({ exists, selectFrom }) =>
          exists(
            selectFrom('revision').select('nodeId').whereRef('nodeId', '=', 'node.id').where(isPinned(pins)),
          ),
        )
        .union(
          db
            .selectFrom('container')
            .innerJoin('pinned', 'pinned.parentId', 'container.id')
            .select(['container.id', 'container.parentId']),
        ),
    )
    .selectFrom('node')
    .select(['id', 'isFile'])
    .where('deletedAt', 'is not', null)
    .where(({ not, exists, selectFrom }) =>
      not(exists(selectFrom('pinned').select('pinned.id').whereRef('pinned.id', '=', 'node.id'))),
    )
    .execute();
  return erase(tx, idsOf(nodes.filter(({ isFile }) => !isFile)), idsOf(nodes.filter(({ isFile }) => isFile)));
}

/** Of a row of `revision` that is no longer current: whether a snapshot or one of the pins sees it. */
export function isPinned(pins: Pin[]): RawBuilder<boolean> {
  const [projectIds, ticks] = [pins.map(({ projectId }) => projectId), pins.map(({ tick }) => tick)];
  return sql<boolean>`EXISTS (
    SELECT FROM (
      SELECT "projectId", tick FROM snapshot WHERE "deletedAt" IS NULL
      UNION ALL SELECT * FROM unnest(${projectIds}::uuid[], ${ticks}::bigint[])) pin
    WHERE pin."projectId" = revision."scopeId" AND pin.tick >= revision."validFrom" AND pin.tick < revision."validTo")`;
}

function lockProjects(tx: Queries, ids: string[]): Promise<Pick<ContainerRow, 'id' | 'deletedAt'>[]> {
  const projects = tx.selectFrom('container').select(['id', 'deletedAt']).where('id', '=', anyOf(ids));
  return projects.orderBy('id').forNoKeyUpdate().execute();
}

async function erase(tx: Queries, containerIds: string[], fileIds: string[]): Promise<Erased> {
  const altered = await tx
    .with('gone', (db) =>
      db
        .deleteFrom('revision')
        .where('nodeId', 'in', listOf([...containerIds, ...fileIds]))
        .returning(['scopeId', 'validFrom', 'validTo']),
    )
    .updateTable('snapshot')
    .set({ alteredAt: NOW })
    .where('deletedAt', 'is', null)
    .where(({ exists, selectFrom }) =>
      exists(
        selectFrom('gone')
          .select('scopeId')
          .whereRef('scopeId', '=', 'projectId')
          .whereRef('tick', '>=', 'validFrom')
          .where((eb) => eb('validTo', 'is', null).or('tick', '<', eb.ref('validTo'))),
      ),
    )
    .returning('id')
    .execute();
  const files = listOf(fileIds);
  await tx.deleteFrom('instance').where('fileId', 'in', files).execute();
  const versions = await tx
    .deleteFrom('file_version')
    .where('fileId', 'in', files)
    .returning(['blobKey', 'size'])
    .execute();
  const parts = await tx.deleteFrom('file_part').where('fileId', 'in', files).returning('blobKey').execute();
  await doomBlobs(
    tx,
    [...versions, ...parts].map(({ blobKey }) => blobKey),
  );
  await tx.deleteFrom('file').where('id', 'in', files).execute();
  await tx.deleteFrom('container').where('id', 'in', listOf(containerIds)).execute();
  return {
    fileIds,
    containers: containerIds.length,
    bytes: versions.reduce((sum, { size }) => sum + size, 0),
    altered_snapshots: idsOf(altered).sort(),
  };
}

/** As a subquery, so that Postgres can join a long list to a table instead of searching the list for each row. */
function listOf(ids: string[]): RawBuilder<string> {
  return sql<string>`(SELECT unnest(${ids}::uuid[]))`;
}

function idsOf(rows: { id: string }[]): string[] {
  return rows.map(({ id }) => id);
}
