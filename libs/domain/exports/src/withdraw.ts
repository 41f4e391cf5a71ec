// What a purge does to the reports of exports, whose paths hold labels.
import { anyOf, type Queries } from '@larmor/db';
import { findRuns, runIdsIn } from '@larmor/runs';
import { sql } from 'kysely';

/** Takes the paths of erased files away. Returns the exports that had any of them, oldest first and without dry runs. */
export async function scrubFilesFromExports(
  tx: Queries,
  projectIds: string[],
  fileIds: string[],
): Promise<{ id: string; files: number }[]> {
  const runIds = await runIdsIn(tx, 'export', projectIds);
  const isErased = sql<boolean>`"runId" = ${anyOf(runIds)} AND "fileId" IN (SELECT unnest(${fileIds}::uuid[]))`;
  const copies = await tx
    .selectFrom('export_item')
    .select(({ fn }) => ['runId as id', fn.count<number>('fileId').distinct().as('files')])
    .where(isErased)
    .where('blobKey', 'is not', null)
    .groupBy('runId')
    .orderBy('runId')
    .execute();
  await tx
    .updateTable('export_item')
    .set({ path: '(purged)', hash: null, blobKey: null })
    .where(isErased)
    .execute();
  const runs = await findRuns(
    tx,
    copies.map(({ id }) => id),
  );
  const dryRunIds = new Set(runs.flatMap(({ id, dryRun }) => (dryRun ? id : [])));
  return copies.filter(({ id }) => !dryRunIds.has(id));
}
