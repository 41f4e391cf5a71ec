// Removes containers and files for good, with their versions and revisions.
import type { Queries } from '@larmor/db';
import type { ContainerRow } from './tables';

export interface Erased {
  fileIds: string[];
  containers: number;
  bytes: number;
  altered_snapshots: string[];
}

/** From the snapshots too, which then say that they were altered. */
export async function eraseSubjects(
  tx: Queries,
  projectIds: string[],
  subjects: ContainerRow[],
): Promise<Erased> {
  await lockProjects(tx, projectIds);
  const subjectIds = subjects.map(({ id }) => id);
  const containers = await tx.$queryRaw<
    { id: string }[]
  >`SELECT id FROM container WHERE "subjectId" = ANY (${subjectIds}::uuid[])`;
  const files = await tx.$queryRaw<{ id: string }[]>`
    SELECT file.id FROM file JOIN container ON container.id = file."parentId" WHERE "subjectId" = ANY (${subjectIds}::uuid[])`;
  return erase(tx, containers, files);
}

/** Only what no snapshot or running export needs. Of a project that is itself deleted, that is everything. */
export async function eraseDeleted(tx: Queries, projectIds: string[]): Promise<Erased> {
  await lockProjects(tx, projectIds);
  await tx.snapshot.updateMany({
    where: { projectId: { in: projectIds }, deletedAt: null, project: { deletedAt: { not: null } } },
    data: { deletedAt: new Date() },
  });
  const nodes = await tx.$queryRaw<{ id: string; isFile: boolean }[]>`
    WITH RECURSIVE node AS (
      SELECT id, "parentId", "deletedAt", true AS "isFile" FROM file WHERE "projectId" = ANY (${projectIds}::uuid[])
      UNION ALL
      SELECT id, "parentId", "deletedAt", false FROM container WHERE "projectId" = ANY (${projectIds}::uuid[]) AND level <> 'project'
    ), pin AS (
      SELECT "projectId", tick FROM snapshot WHERE "deletedAt" IS NULL
      UNION SELECT "projectId", tick FROM run WHERE "finishedAt" IS NULL
    ), pinned AS (
      SELECT id, "parentId" FROM node WHERE "deletedAt" IS NOT NULL AND EXISTS (
        SELECT FROM revision JOIN pin ON pin."projectId" = "scopeId" AND tick >= "validFrom" AND tick < "validTo" WHERE "nodeId" = node.id)
      UNION
      SELECT container.id, container."parentId" FROM container JOIN pinned ON pinned."parentId" = container.id
    )
    SELECT id, "isFile" FROM node WHERE "deletedAt" IS NOT NULL AND NOT EXISTS (SELECT FROM pinned WHERE pinned.id = node.id)`;
  return erase(
    tx,
    nodes.filter(({ isFile }) => !isFile),
    nodes.filter(({ isFile }) => isFile),
  );
}

async function lockProjects(tx: Queries, ids: string[]): Promise<void> {
  await tx.$executeRaw`SELECT FROM container WHERE id = ANY (${ids}::uuid[]) ORDER BY id FOR NO KEY UPDATE`;
}

async function erase(tx: Queries, containers: { id: string }[], files: { id: string }[]): Promise<Erased> {
  const [containerIds, fileIds] = [containers.map(({ id }) => id), files.map(({ id }) => id)];
  const altered = await tx.$queryRaw<{ id: string }[]>`
    WITH gone AS (
      DELETE FROM revision WHERE "nodeId" IN (SELECT unnest(${[...containerIds, ...fileIds]}::uuid[]))
      RETURNING "scopeId", "validFrom", "validTo")
    UPDATE snapshot SET "alteredAt" = now() WHERE "deletedAt" IS NULL AND EXISTS (
      SELECT FROM gone WHERE "scopeId" = "projectId" AND tick >= "validFrom" AND ("validTo" IS NULL OR tick < "validTo"))
    RETURNING id`;
  await tx.$executeRaw`DELETE FROM instance WHERE "fileId" IN (SELECT unnest(${fileIds}::uuid[]))`;
  const [{ bytes } = { bytes: 0 }] = await tx.$queryRaw<{ bytes: number }[]>`
    WITH gone AS (DELETE FROM file_version WHERE "fileId" IN (SELECT unnest(${fileIds}::uuid[])) RETURNING "blobKey", size),
      doomed AS (INSERT INTO doomed_blob SELECT "blobKey" FROM gone ON CONFLICT DO NOTHING)
    SELECT coalesce(sum(size), 0)::float8 AS bytes FROM gone`;
  await tx.$executeRaw`DELETE FROM file WHERE id IN (SELECT unnest(${fileIds}::uuid[]))`;
  await tx.$executeRaw`DELETE FROM container WHERE id IN (SELECT unnest(${containerIds}::uuid[]))`;
  return {
    fileIds,
    containers: containerIds.length,
    bytes,
    altered_snapshots: altered.map(({ id }) => id).sort(),
  };
}
