// What transfers, pulls and purges need of an import's uploads and items.
import { publish } from '@larmor/bus';
import { asJson, Prisma, type Queries } from '@larmor/db';
import type { ContainerRow } from '@larmor/hierarchy';
import { randomUUID } from 'node:crypto';
import type { Pack } from './packs';

export async function addPack(tx: Queries, runId: string, { blob, files }: Pack): Promise<void> {
  const id = randomUUID();
  await tx.upload.createMany({
    data: { id, runId, blobKey: blob.key, size: blob.size, hash: blob.sha256, listing: asJson(files) },
  });
  await publish(tx, 'import.uploaded', { run_id: runId, upload_id: id });
}

/** An item like this keeps its upload until it has been returned, which clears its `uploadId`. */
export const UNSTORED = Prisma.raw("(status = 'failed' OR code = 'cancelled')");

export interface UnstoredItem {
  id: number;
  path: string;
  reason: string | null;
  blobKey: string;
  offset: number;
  size: number;
}

/** The files that an import did not store and whose raw bytes it still has, in the order of its report. */
export function unstoredItems(db: Queries, runId: string): Promise<UnstoredItem[]> {
  return db.$queryRaw<UnstoredItem[]>`
    SELECT item.*, "blobKey" FROM import_item item JOIN upload ON upload.id = "uploadId"
    WHERE item."runId" = ${runId}::uuid AND ${UNSTORED} AND "blobKey" IS NOT NULL ORDER BY item.id`;
}

/** Lets go of their raw bytes, and warns of it. False, with nothing done, if any has already. Call with the run locked. */
export async function markItemsReturned(
  tx: Queries,
  items: UnstoredItem[],
  warning: string,
): Promise<boolean> {
  const ids = items.map(({ id }) => id);
  const kept =
    await tx.$executeRaw`SELECT FROM import_item WHERE id = ANY (${ids}::bigint[]) AND "uploadId" IS NOT NULL`;
  if (kept < ids.length) return false;
  await tx.$executeRaw`UPDATE import_item SET "uploadId" = NULL, warnings = warnings || ${warning}::text WHERE id = ANY (${ids}::bigint[])`;
  return true;
}

/** The ids of the requests to a PACS whose imports brought anything of these subjects. */
export async function pullRequestsThatBrought(db: Queries, subjects: ContainerRow[]): Promise<number[]> {
  const requests = await db.$queryRaw<{ id: number }[]>`
    SELECT DISTINCT "pullRequestId" AS id FROM run JOIN import_item item ON item."runId" = run.id
    LEFT JOIN file ON file.id = item."fileId" LEFT JOIN container ON container.id = file."parentId"
    WHERE run."projectId" = ANY (${subjects.flatMap(({ projectId }) => projectId ?? [])}::uuid[]) AND "pullRequestId" IS NOT NULL
      AND ("subjectId" = ANY (${subjects.map(({ id }) => id)}::uuid[])
        OR source->>'subject' = ANY (${subjects.flatMap(({ sourceKey }) => sourceKey ?? [])}::text[]))`;
  return requests.map(({ id }) => id);
}

/** The ids of these projects' imports that hold a file for review, whether or not they have finished. */
export async function importsWithHeldItems(db: Queries, projectIds: string[]): Promise<string[]> {
  const runs = await db.run.findMany({
    where: { projectId: { in: projectIds }, importItems: { some: { status: 'held' } } },
    select: { id: true },
  });
  return runs.map(({ id }) => id);
}

const PURGED = '(purged)';

/** Skips what the import still has pending or held of these subjects. Call with the run locked. */
export async function withdrawFromImport(
  tx: Queries,
  runId: string,
  subjects: ContainerRow[],
): Promise<void> {
  const ofSubject: Prisma.ImportItemWhereInput[] = subjects.flatMap(({ sourceKey, label }) => [
    ...(sourceKey ? [{ source: { path: ['subject'], equals: sourceKey } }] : []),
    { stagedFile: { placement: { path: ['subject', 'label'], equals: label } } },
  ]);
  await tx.importItem.updateMany({
    where: { runId, status: { in: ['pending', 'held'] }, OR: ofSubject },
    data: {
      status: 'skipped',
      code: 'purged',
      reason: 'Its subject was purged.',
      path: PURGED,
      destination: null,
    },
  });
  await publish(tx, 'import.advanced', { run_id: runId });
}

/** Takes the paths of these subjects' source files, stored or not, out of the projects' import reports. */
export async function scrubSubjectsFromImports(
  tx: Queries,
  projectIds: string[],
  subjects: ContainerRow[],
): Promise<void> {
  const keys = subjects.flatMap(({ sourceKey }) => sourceKey ?? []);
  await tx.$executeRaw`
    UPDATE import_item SET path = ${PURGED}, destination = NULL, details = NULL, member = NULL
    WHERE "runId" IN (SELECT id FROM run WHERE "projectId" = ANY (${projectIds}::uuid[])) AND source->>'subject' = ANY (${keys}::text[])`;
}

/** The same for whatever went into these files, which have just been erased. */
export async function scrubFilesFromImports(
  tx: Queries,
  projectIds: string[],
  fileIds: string[],
): Promise<void> {
  await tx.$executeRaw`
    UPDATE import_item SET path = ${PURGED}, destination = NULL, details = NULL, member = NULL
    WHERE "runId" IN (SELECT id FROM run WHERE "projectId" = ANY (${projectIds}::uuid[])) AND "fileId" IN (SELECT unnest(${fileIds}::uuid[]))`;
}
