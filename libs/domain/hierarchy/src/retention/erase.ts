// Removes containers and files for good, with their versions and revisions.
import { anyOf, NOW, type Queries, type Tables } from '@larmor/db';
import { sql, type RawBuilder, type SelectQueryBuilder } from 'kysely';
import { deleteUnusedHeaders } from '../headers';
import type { ContainerRow } from '../tables';
import { doomBlobs } from './blob-names';

export interface Erased {
  fileIds: string[];
  subjects: Pick<ContainerRow, 'id' | 'projectId' | 'sourceKey' | 'arrivalKey'>[];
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

/** As a purge does first. */
export function lockProjects(tx: Queries, ids: string[]): Promise<Pick<ContainerRow, 'id' | 'deletedAt'>[]> {
  const projects = tx.selectFrom('container').select(['id', 'deletedAt']).where('id', '=', anyOf(ids));
  return projects.orderBy('id').forNoKeyUpdate().execute();
}

/** Keeps a purge of these projects waiting until `tx` ends, or waits for one that is under way. */
export async function holdOffPurges(tx: Queries, projectIds: string[]): Promise<void> {
  await tx
    .selectFrom('container')
    .select('id')
    .where('id', '=', anyOf(projectIds))
    .orderBy('id')
    .forShare()
    .execute();
}

/** Keeps containers from being erased until `tx` ends. Gives the ids of those that are still in one of the projects. */
export async function keepFromErasure(tx: Queries, ids: string[], projectIds: string[]): Promise<string[]> {
  const kept = tx
    .selectFrom('container')
    .select('id')
    .where('id', '=', anyOf(ids))
    .where('projectId', '=', anyOf(projectIds));
  return idsOf(await kept.forKeyShare().execute());
}

/**
 * The snapshots, deleted or not, that show anything of these subjects. Without subjects, those that are no longer
 * kept and that show something deleted.
 */
export function snapshotsAlteredByErasing(
  db: Queries,
  projectIds: string[],
  subjectIds?: string[],
): SelectQueryBuilder<Tables, 'snapshot', { id: string }> {
  const isErased = subjectIds ? sql`"subjectId" = ${anyOf(subjectIds)}` : sql`"deletedAt" IS NOT NULL`;
  const showsErased = sql<boolean>`EXISTS (
    WITH inside AS (
      SELECT id, "deletedAt", "subjectId" FROM container WHERE "projectId" = ${anyOf(projectIds)}
      UNION ALL
      SELECT file.id, file."deletedAt", "subjectId" FROM file JOIN container ON container.id = file."parentId"
      WHERE file."projectId" = ${anyOf(projectIds)}
    ), span AS MATERIALIZED (
      SELECT DISTINCT "scopeId", "validFrom", "validTo" FROM revision JOIN inside ON inside.id = "nodeId" WHERE ${isErased}
    )
    SELECT FROM span WHERE "scopeId" = snapshot."projectId" AND tick >= "validFrom" AND ("validTo" IS NULL OR tick < "validTo"))`;
  const snapshots = db
    .selectFrom('snapshot')
    .select('snapshot.id')
    .where('projectId', '=', anyOf(projectIds))
    .where(showsErased);
  if (subjectIds) return snapshots;
  const deletedProjects = db
    .selectFrom('container')
    .select('id')
    .where('id', '=', anyOf(projectIds))
    .where('deletedAt', 'is not', null);
  return snapshots.where((eb) => eb('deletedAt', 'is not', null).or('projectId', 'in', deletedProjects));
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
  await deleteUnusedHeaders(tx, fileIds);
  const containers = await tx
    .deleteFrom('container')
    .where('id', 'in', listOf(containerIds))
    .returning(['id', 'level', 'projectId', 'sourceKey', 'arrivalKey'])
    .execute();
  return {
    fileIds,
    subjects: containers.filter(({ level }) => level === 'subject'),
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
