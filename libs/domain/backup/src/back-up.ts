// Copies a running site without holding it up. The rows are those of one instant; blobs never change, but some that
// those rows name may be deleted before they are copied. Then it takes a later instant, with less left to copy.
import { inParallel } from '@larmor/concurrency';
import { VERSION } from '@larmor/contracts';
import { prefixesInOwnStore } from '@larmor/datasets';
import { atOneInstant, isFromNewerRelease, type Instant, type Queries } from '@larmor/db';
import { selectStoredBlobs, unnamedBlobs } from '@larmor/hierarchy';
import { allSpools, spoolPrefix } from '@larmor/pacs';
import { unfinishedRuns } from '@larmor/runs';
import { EXPORT_WORK_PREFIX, openBlobStore, type BlobStore } from '@larmor/storage';
import { randomUUID } from 'node:crypto';
import { stat } from 'node:fs/promises';
import { join } from 'node:path';
import { BackupError, FORMAT, MANIFEST, STORE, type BackupManifest } from './backup-folder';

export interface BackupSource {
  databaseUrl: string;
  blobs: BlobStore;
  fingerprint: string;
  /** By file name. */
  secrets: Record<string, Buffer>;
}

export interface BackupResult {
  created: string;
  blobs: number;
  copied_bytes: number;
  /** The keys of files and gears whose bytes the site itself has lost or damaged. */
  damaged: string[];
}

const ATTEMPTS = 50;

/** Into an earlier backup of the same site, it copies only what is new, and that backup stays whole until this one is. */
export async function backUp(source: BackupSource, folder: string): Promise<BackupResult> {
  const target = await openBlobStore({ kind: 'folder', root: folder });
  await target.prepare();
  await target.deleteUnfinished('', new Date(Date.now() + 60_000));
  const copier = new Copier(source.blobs, target, folder);

  for (let attempt = 1; attempt <= ATTEMPTS; attempt++) {
    const result = await atOneInstant(source.databaseUrl, async (instant) => {
      // A newer release may keep things where this one would not look.
      if (isFromNewerRelease(instant.migrations))
        throw new BackupError('A newer Larmor has changed this site. Upgrade to back it up.');
      const created = new Date().toISOString();
      const copied = await copier.copyAll(instant);
      if (!copied) return undefined;
      const { key, sha256 } = await target.put(`database/${randomUUID()}.gz`, instant.dump());
      for (const [name, content] of Object.entries(source.secrets)) await target.put(name, [content]);
      const manifest: BackupManifest = {
        format: FORMAT,
        release: VERSION,
        fingerprint: source.fingerprint,
        created,
        migrations: instant.migrations,
        database: { key, sha256 },
      };
      await target.put(MANIFEST, [Buffer.from(`${JSON.stringify(manifest, null, 2)}\n`)]);
      for await (const earlier of target.list('database/'))
        if (earlier.key !== key) await target.delete(earlier.key);
      await prune(target, instant, copied.loose);
      return { created, blobs: copied.blobs, copied_bytes: copier.bytes, damaged: [...copier.damaged] };
    });
    if (result) return result;
  }
  throw new BackupError(
    `The site kept deleting files faster than they could be copied, ${ATTEMPTS} times. Try again when it is less busy.`,
  );
}

/** What no row names blob by blob. Only a spool holds anything that could not be made again. */
async function looseFolders(db: Queries): Promise<{ prefix: string; vital?: boolean }[]> {
  const exports = (await unfinishedRuns(db)).filter(({ kind }) => kind === 'export');
  return [
    ...(await allSpools(db)).map(({ id, sorted }) => ({ prefix: spoolPrefix(id), vital: !sorted })),
    ...exports.map(({ id }) => ({ prefix: `${EXPORT_WORK_PREFIX}${id}/` })),
    ...(await prefixesInOwnStore(db)).map((prefix) => ({ prefix: `${prefix}/` })),
  ];
}

class Copier {
  bytes = 0;
  readonly damaged = new Set<string>();
  private readonly missedBefore = new Set<string>();

  constructor(
    private readonly source: BlobStore,
    private readonly target: BlobStore,
    private readonly folder: string,
  ) {}

  /** Nothing if something went missing that a later instant may do without. */
  async copyAll(instant: Instant): Promise<{ blobs: number; loose: Set<string> } | undefined> {
    let [blobs, isWhole] = [0, true];
    // What is missing at two instants was not just deleted: it is lost, or its row is about to go.
    const isExcused = (key: string): boolean => this.missedBefore.has(key) || !this.missedBefore.add(key);
    const loose = new Set<string>();
    for (const { prefix, vital } of await looseFolders(instant.db)) {
      const before = loose.size;
      for await (const { key } of this.source.list(prefix)) if (await this.copy(key)) loose.add(key);
      if (vital && loose.size === before && !isExcused(prefix)) isWhole = false;
    }
    await inParallel(instant.rows(selectStoredBlobs(instant.db)), 8, async ({ key, lasting, size, hash }) => {
      blobs++;
      if ((await stat(join(this.folder, STORE, key)).catch(() => undefined))?.size === size) return;
      const copied = await this.copy(key);
      if (!copied && !isExcused(key)) isWhole = false;
      else if (copied !== hash && (copied || lasting)) this.damaged.add(key);
    });
    return isWhole ? { blobs, loose } : undefined;
  }

  /** Its checksum, or nothing if it is gone. */
  private async copy(key: string): Promise<string | undefined> {
    const content = await this.source
      .stream(key)
      .catch((error: NodeJS.ErrnoException) => (error.code === 'ENOENT' ? undefined : Promise.reject(error)));
    if (!content) return undefined;
    const { size, sha256 } = await this.target.put(STORE + key, content);
    this.bytes += size;
    return sha256;
  }
}

/** So that what was purged from the site, and raw uploads that are done with, leave the backup too. */
async function prune(target: BlobStore, instant: Instant, loose: Set<string>): Promise<void> {
  const keys: string[] = [];
  async function deleteUnnamed(): Promise<void> {
    for (const key of await unnamedBlobs(instant.db, keys.splice(0))) await target.delete(STORE + key);
  }
  for await (const { key } of target.list(STORE)) {
    if (!loose.has(key.slice(STORE.length))) keys.push(key.slice(STORE.length));
    if (keys.length === 1000) await deleteUnnamed();
  }
  await deleteUnnamed();
}
