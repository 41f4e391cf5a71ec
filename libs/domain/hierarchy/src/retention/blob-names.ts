// Rows may share a blob, so deleting a row never deletes one. A blob goes only once no row names it.
import { anyOf, type Database, type Queries } from '@larmor/db';
import { recipeKeyOf, type BlobStore } from '@larmor/storage';
import { sql, type RawBuilder } from 'kysely';
import type { FileVersionRow } from '../tables';

const DOOMED_AT_ONCE = 1000;

export type FileVersionKey = Pick<FileVersionRow, 'fileId' | 'version'>;

/** Of a row with a `fileId` and a `version`. */
export function isOneOf(versions: FileVersionKey[]): RawBuilder<boolean> {
  const [fileIds, numbers] = [versions.map(({ fileId }) => fileId), versions.map(({ version }) => version)];
  return sql<boolean>`("fileId", version) IN (SELECT * FROM unnest(${fileIds}::uuid[], ${numbers}::int[]))`;
}

/**
 * Keeps these versions until the transaction ends, and gives those that still exist. Whoever points a new row at a
 * version or at its blob takes it from here, so that there is no moment at which neither row names the blob.
 * A file that shares a joined blob must also name its parts.
 */
export function holdFileVersions(tx: Queries, versions: FileVersionKey[]): Promise<FileVersionRow[]> {
  return tx
    .selectFrom('file_version')
    .selectAll()
    .where(isOneOf(versions))
    .orderBy('fileId')
    .orderBy('version')
    .forKeyShare()
    .execute();
}

/** One statement, so that a blob passing from one row to another is seen in one or the other. */
export async function unnamedBlobs(db: Queries, keys: string[]): Promise<string[]> {
  const rows = await db
    .selectFrom(sql<{ key: string }>`(SELECT unnest(${keys}::text[]) AS key)`.as('found'))
    .select('key')
    .where(({ not, exists, selectFrom }) =>
      not(exists(selectFrom('named_blob').select('kind').whereRef('named_blob.key', '=', 'found.key'))),
    )
    .execute();
  return rows.map(({ key }) => key);
}

/** For blobs whose rows this transaction deletes. Unless another row names them, they go at the next sweep. */
export async function doomBlobs(tx: Queries, keys: string[]): Promise<void> {
  const stored = keys.filter((key) => !recipeKeyOf(key));
  if (stored.length === 0) return;
  await tx
    .insertInto('doomed_blob')
    .columns(['blobKey'])
    .expression(sql`SELECT DISTINCT unnest(${stored}::text[]) ORDER BY 1`)
    // Locks a key that is doomed already. A sweep that still sees this transaction's rows must not let it off.
    .onConflict((conflict) =>
      conflict.column('blobKey').doUpdateSet(({ ref }) => ({ blobKey: ref('excluded.blobKey') })),
    )
    .execute();
}

/** One that is still named is let off, and is doomed again when its last row goes. */
export async function deleteDoomedBlobs(db: Database, blobs: BlobStore): Promise<void> {
  for (let more = true; more;) {
    more = await db.inTransaction(async (tx) => {
      const next = tx.selectFrom('doomed_blob').select('blobKey').limit(DOOMED_AT_ONCE);
      const keys = (await next.forUpdate().skipLocked().execute()).map(({ blobKey }) => blobKey);
      if (keys.length === 0) return false;
      for (const key of await unnamedBlobs(tx, keys)) await blobs.delete(key);
      await tx.deleteFrom('doomed_blob').where('blobKey', '=', anyOf(keys)).execute();
      return true;
    });
  }
}
