// What a purge does to imports and exports.
import type { Purge } from '@larmor/contracts';
import { Prisma, type Queries } from '@larmor/db';
import { abandonExport } from '@larmor/exports';
import type { ContainerRow } from '@larmor/hierarchy';
import {
  importsWithHeldItems,
  scrubFilesFromImports,
  scrubSubjectsFromImports,
  withdrawFromImport,
} from '@larmor/imports';
import { lockRun, unfinishedRuns } from '@larmor/runs';

const PURGED = '(purged)';

/** Stops exports that may still write the subject out, and drops what imports hold of it. */
export async function withdrawFromRuns(
  tx: Queries,
  projectIds: string[],
  subjects: ContainerRow[],
): Promise<void> {
  const unfinished = (await unfinishedRuns(tx, projectIds)).map(({ id }) => id);
  for (const id of [...new Set([...unfinished, ...(await importsWithHeldItems(tx, projectIds))])].sort()) {
    const run = await lockRun(tx, id);
    await (run.kind === 'export' ? abandonExport(tx, run, 'purged') : withdrawFromImport(tx, id, subjects));
  }
  await scrubSubjectsFromImports(tx, projectIds, subjects);
}

/** Paths in reports hold labels. Says which exports had the files before it takes their paths away. */
export async function scrubReports(
  tx: Queries,
  projectIds: string[],
  fileIds: string[],
): Promise<Purge['exports']> {
  const ofFiles = Prisma.sql`
    "runId" IN (SELECT id FROM run WHERE "projectId" = ANY (${projectIds}::uuid[])) AND "fileId" IN (SELECT unnest(${fileIds}::uuid[]))`;
  const runs = await tx.$queryRaw<
    { id: string; label: string; createdAt: Date; storageId: string | null; files: number }[]
  >`
    SELECT run.id, label, "createdAt", "storageId", count(DISTINCT "fileId")::int AS files
    FROM export_item item JOIN run ON run.id = "runId"
    WHERE ${ofFiles} AND NOT "dryRun" AND "blobKey" IS NOT NULL GROUP BY run.id ORDER BY run.id`;
  await tx.$executeRaw`UPDATE export_item SET path = ${PURGED}, hash = NULL, "blobKey" = NULL WHERE ${ofFiles}`;
  await scrubFilesFromImports(tx, projectIds, fileIds);
  return runs.map(({ createdAt, storageId, ...run }) => ({
    ...run,
    created: createdAt.toISOString(),
    storage_id: storageId,
  }));
}
