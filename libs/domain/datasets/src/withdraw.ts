// Takes versions out of use at once. The dataset service then deletes their files.
import type { PurgedVersion } from '@larmor/contracts';
import type { Prisma, Queries } from '@larmor/db';

export const STORED = {
  state: { in: ['writing', 'ready', 'doomed'] },
} satisfies Prisma.DatasetVersionWhereInput;

export async function doomVersions(tx: Queries, where: Prisma.DatasetVersionWhereInput): Promise<void> {
  await tx.datasetVersion.updateMany({
    where: { AND: [where, STORED] },
    data: { state: 'doomed', isLatest: false },
  });
}

/** Lets go of places and leaves their files, which from then on count as copies. */
export async function abandonPlaces(tx: Queries, where: Prisma.DatasetPlaceWhereInput): Promise<void> {
  for (const { id, location } of await tx.datasetPlace.findMany({ where })) {
    const data = { state: 'gone' as const, isLatest: false, copies: { push: location } };
    await tx.datasetVersion.updateMany({ where: { placeId: id, ...STORED }, data });
  }
  await tx.datasetPlace.updateMany({ where: { ...where, deletedAt: null }, data: { deletedAt: new Date() } });
}

/**
 * Dooms the versions that hold what a purge is about to erase, in whichever project's dataset. With subjects, that is
 * anything of theirs. Without, it is what has been deleted and is in no snapshot that is still kept.
 */
export async function purgeVersions(
  tx: Queries,
  projectIds: string[],
  subjectIds?: string[],
): Promise<PurgedVersion[]> {
  await tx.$executeRaw`SELECT FROM container WHERE id = ANY (${projectIds}::uuid[]) ORDER BY id FOR NO KEY UPDATE`;
  const [bySubject, subjects] = [subjectIds !== undefined, subjectIds ?? []];
  const snapshots = await tx.$queryRaw<{ id: string }[]>`
    WITH inside AS (
      SELECT id, "deletedAt", "subjectId" FROM container WHERE "projectId" = ANY (${projectIds}::uuid[])
      UNION ALL
      SELECT file.id, file."deletedAt", "subjectId" FROM file JOIN container ON container.id = file."parentId"
      WHERE file."projectId" = ANY (${projectIds}::uuid[])
    ), span AS (
      SELECT DISTINCT "scopeId", "validFrom", "validTo" FROM revision JOIN inside ON inside.id = "nodeId"
      WHERE CASE WHEN ${bySubject} THEN "subjectId" = ANY (${subjects}::uuid[]) ELSE "deletedAt" IS NOT NULL END
    )
    SELECT snapshot.id FROM snapshot JOIN container project ON project.id = snapshot."projectId"
    WHERE project.id = ANY (${projectIds}::uuid[])
      AND (${bySubject} OR snapshot."deletedAt" IS NOT NULL OR project."deletedAt" IS NOT NULL)
      AND snapshot.id IN (SELECT unnest(sources) FROM dataset_version)
      AND EXISTS (SELECT FROM span WHERE "scopeId" = project.id AND tick >= "validFrom" AND ("validTo" IS NULL OR tick < "validTo"))`;

  const where = { sources: { hasSome: snapshots.map(({ id }) => id) } };
  const versions = await tx.datasetVersion.findMany({
    where,
    include: { place: true },
    orderBy: { id: 'asc' },
  });
  await doomVersions(tx, where);
  // A failed query's or transform's message may quote the data.
  await tx.datasetTask.updateMany({ where: { projectId: { in: projectIds } }, data: { error: null } });
  return versions
    .filter(({ state, copies }) => state !== 'gone' || copies.length > 0)
    .map(({ projectId, snapshotId, place, state, copies }) => ({
      project_id: projectId,
      version: snapshotId,
      location: place.location,
      deleted: state !== 'gone',
      copies,
    }));
}
