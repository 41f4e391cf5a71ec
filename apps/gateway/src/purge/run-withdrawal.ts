// What a purge does to imports and exports.
import { publish } from '@larmor/bus';
import type { Purge } from '@larmor/contracts';
import { Prisma, type Queries } from '@larmor/db';
import { abandonExport } from '@larmor/exports';
import type { ContainerRow } from '@larmor/hierarchy';
import { lockRun } from '@larmor/runs';

const PURGED = '(purged)';

/** Stops exports that may still write the subject out, and drops what imports hold of it. */
export async function withdrawFromRuns(
  tx: Queries,
  projectIds: string[],
  subjects: ContainerRow[],
): Promise<void> {
  const ofSubject: Prisma.ImportItemWhereInput[] = subjects.flatMap(({ sourceKey, label }) => [
    ...(sourceKey ? [{ source: { path: ['subject'], equals: sourceKey } }] : []),
    { stagedFile: { placement: { path: ['subject', 'label'], equals: label } } },
  ]);
  const active = [{ finishedAt: null }, { importItems: { some: { status: 'held' as const } } }];
  for (const { id: runId } of await tx.run.findMany({
    where: { projectId: { in: projectIds }, OR: active },
    orderBy: { id: 'asc' },
  })) {
    const run = await lockRun(tx, runId);
    if (run.kind === 'export') {
      await abandonExport(tx, run, 'purged');
      continue;
    }
    const data = {
      status: 'skipped' as const,
      code: 'purged',
      reason: 'Its subject was purged.',
      path: PURGED,
      destination: null,
    };
    await tx.importItem.updateMany({
      where: { runId, status: { in: ['pending', 'held'] }, OR: ofSubject },
      data,
    });
    await publish(tx, 'import.advanced', { run_id: runId });
  }
  const keys = subjects.flatMap(({ sourceKey }) => sourceKey ?? []);
  await tx.$executeRaw`
    UPDATE import_item SET path = ${PURGED}, destination = NULL, details = NULL, member = NULL
    WHERE "runId" IN (SELECT id FROM run WHERE "projectId" = ANY (${projectIds}::uuid[])) AND source->>'subject' = ANY (${keys}::text[])`;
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
  await tx.$executeRaw`UPDATE import_item SET path = ${PURGED}, destination = NULL, details = NULL, member = NULL WHERE ${ofFiles}`;
  return runs.map(({ createdAt, storageId, ...run }) => ({
    ...run,
    created: createdAt.toISOString(),
    storage_id: storageId,
  }));
}
