import { inParallel } from '@larmor/concurrency';
import { loadDump } from '@larmor/db';
import { openBlobStore, type BlobStore } from '@larmor/storage';
import { createHash } from 'node:crypto';
import { BackupError, STORE, type BackupManifest } from './backup-folder';

/** Into an empty database and store. They are left at the backup's release, for the usual migration to bring forward. */
export async function restore(
  folder: string,
  { database, migrations }: BackupManifest,
  target: { databaseUrl: string; blobs: BlobStore },
): Promise<void> {
  const source = await openBlobStore({ kind: 'folder', root: folder });
  const damaged = new BackupError(`The backup's ${database.key} is missing, or does not match its checksum.`);
  const hash = createHash('sha256');
  for await (const chunk of await source.stream(database.key).catch(() => Promise.reject(damaged)))
    hash.update(chunk as Buffer);
  if (hash.digest('hex') !== database.sha256) throw damaged;

  await loadDump(target.databaseUrl, migrations, await source.stream(database.key));
  await inParallel(
    source.list(STORE),
    8,
    async ({ key }) => void (await target.blobs.put(key.slice(STORE.length), await source.stream(key))),
  );
}
