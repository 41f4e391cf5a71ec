// The files that must be unzipped or de-identified before an export's paths can be known.
import { publish } from '@larmor/bus';
import { anyOf, insertRows, rowsOf, type NewRow, type Queries } from '@larmor/db';
import { findFileVersions, type FileVersionRow } from '@larmor/hierarchy';
import { lockRun, type RunRow } from '@larmor/runs';
import { sql } from 'kysely';
import type { ExportPreparationRow, Preparation } from './tables';

export type UnpreparedFile = Pick<ExportPreparationRow, 'fileId' | 'name' | 'unzip'> &
  Pick<FileVersionRow, 'blobKey' | 'size' | 'hash'>;

export function addPreparations(tx: Queries, files: NewRow<'export_preparation'>[]): Promise<void> {
  return insertRows(tx, 'export_preparation', files);
}

/** Without those that have been purged. */
export async function unpreparedFilesOf(
  db: Queries,
  runId: string,
  unitId: string,
): Promise<UnpreparedFile[]> {
  const files = await db
    .selectFrom('export_preparation')
    .select(['fileId', 'version', 'name', 'unzip'])
    .where('runId', '=', runId)
    .where('unitId', '=', unitId)
    .where('result', 'is', null)
    .execute();
  const stored = new Map((await findFileVersions(db, files)).map((version) => [version.fileId, version]));
  return files.flatMap(({ fileId, name, unzip }) => {
    const version = stored.get(fileId);
    return version
      ? { fileId, name, unzip, blobKey: version.blobKey, size: version.size, hash: version.hash }
      : [];
  });
}

export async function hasUnpreparedFiles(db: Queries, runId: string): Promise<boolean> {
  const files = db
    .selectFrom('export_preparation')
    .select('fileId')
    .where('runId', '=', runId)
    .where('result', 'is', null);
  return (await files.limit(1).executeTakeFirst()) !== undefined;
}

/** A file's first result stays. */
export async function recordPreparations(
  tx: Queries,
  runId: string,
  results: { fileId: string; result?: Preparation }[],
): Promise<void> {
  await lockRun(tx, runId);
  await tx
    .updateTable('export_preparation as preparation')
    .from(rowsOf('export_preparation', results, 'done'))
    .set({ result: sql`done.result` })
    .where('preparation.runId', '=', runId)
    .whereRef('preparation.fileId', '=', 'done.fileId')
    .where('preparation.result', 'is', null)
    .execute();
  await publish(tx, 'export.advanced', { run_id: runId });
}

/**
 * What goes out for each of these files, by id: its stored bytes, unless it was prepared. Under a further profile, a
 * file that was not prepared has nothing, so its stored bytes can never go out. Nor has one that was purged.
 */
export async function preparationsOf(
  db: Queries,
  { id: runId, deidProfileId }: RunRow,
  files: Pick<FileVersionRow, 'fileId' | 'version'>[],
): Promise<Map<string, Preparation>> {
  const prepared = await db
    .selectFrom('export_preparation')
    .select(['fileId', 'result'])
    .where('runId', '=', runId)
    .where('fileId', '=', anyOf(files.map(({ fileId }) => fileId)))
    .execute();
  const results = new Map(prepared.map(({ fileId, result }) => [fileId, result]));
  const preparations = new Map<string, Preparation>();
  for (const { fileId, blobKey, size, hash } of await findFileVersions(db, files)) {
    const result = results.get(fileId);
    if (result) preparations.set(fileId, result);
    else if (!deidProfileId)
      preparations.set(fileId, { outputs: [{ blobKey, offset: 0, size, hash }], warnings: [] });
  }
  return preparations;
}

export async function forgetPreparations(db: Queries, runId: string): Promise<void> {
  await db.deleteFrom('export_preparation').where('runId', '=', runId).execute();
}
