// `larmor admin backup` and `restore`. They work on an embedded site's folder, since its secret never crosses the API.
import {
  backUp,
  BackupError,
  MANIFEST,
  readManifest,
  restore,
  verifySome,
  type BackupResult,
} from '@larmor/backup';
import { SiteSecret } from '@larmor/config';
import { Database, migrate, runningPostgresUrl, startEmbeddedPostgres } from '@larmor/db';
import { openBlobStore, syncFolder } from '@larmor/storage';
import { countOf, formatBytes } from '@larmor/text';
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { basename, dirname, join, relative, resolve } from 'node:path';
import { describeVerification, verifyAll } from '../accounts/verify';
import { writeAtomically } from '../local/atomic-file';
import { defaultDataFolder, siteFiles } from '../local/folders';
import { EXIT_FAILED, UsageError } from '../terminal/errors';
import { printResult, warn } from '../terminal/output';
import { postgresPasswordOf } from './data-folder';
import { lockSite } from './site-lock';

interface Flags {
  data?: string;
}

/** What a backup that was cut short may have left. */
const OWN_NAMES = /^(store|database|backup\.json|site\.secret|admin\.key|site\.lock)(\.part)?$/;

export async function backUpSite(destination: string, { data = defaultDataFolder() }: Flags): Promise<void> {
  const files = siteFiles(resolve(data));
  if (!existsSync(files.secret) || !existsSync(files.postgres))
    throw new UsageError(`There is no site in ${data}. Name its folder with --data.`);
  const folder = resolve(destination);
  if (!relative(resolve(data), folder).startsWith('..'))
    throw new UsageError("A backup must be outside the site's own folder.");
  const secret = readFileSync(files.secret, 'utf8').trim();
  const { fingerprint } = new SiteSecret(secret);
  await requireFitDestination(folder, fingerprint);

  const secrets = Object.fromEntries(
    [files.secret, files.adminKey].filter(existsSync).map((file) => [basename(file), readFileSync(file)]),
  );
  const blobs = await openBlobStore({ kind: 'folder', root: files.store });
  const copy = (databaseUrl: string): Promise<BackupResult> =>
    backUp({ databaseUrl, blobs, fingerprint, secrets }, folder);
  if (mkdirSync(folder, { recursive: true, mode: 0o700 })) await syncFolder(dirname(folder));
  const unlock = await lockSite(siteFiles(folder).lock, `Another backup is being written to ${folder}.`);
  const running = await runningPostgresUrl(files.postgres, postgresPasswordOf(secret));
  const result = await (running ? copy(running) : withOwnPostgres(resolve(data), secret, copy)).finally(
    unlock,
  );

  if (result.damaged.length > 0) {
    warn(
      `The site has lost or damaged ${countOf(result.damaged.length, 'file')}, so the backup has too. To see which: larmor admin verify`,
    );
    process.exitCode = EXIT_FAILED;
  }
  printResult({ path: folder, ...result }, () => [
    `${folder} holds the site as it was at ${result.created}: ${countOf(result.blobs, 'stored file')}, for which ${formatBytes(result.copied_bytes)} was copied.`,
    "It includes the site's secret and any raw uploads, so guard it as you do the site.",
  ]);
}

export async function restoreSite(source: string, { data = defaultDataFolder() }: Flags): Promise<void> {
  const manifest = await readManifest(source).catch(asUsage);
  const folder = resolve(data);
  if (existsSync(folder) && readdirSync(folder).length > 0)
    throw new UsageError(
      `${folder} is not empty, and a restore replaces nothing. Name a new folder with --data.`,
    );
  const saved = siteFiles(source);
  const secret = existsSync(saved.secret) ? readFileSync(saved.secret, 'utf8').trim() : '';
  if (!secret || new SiteSecret(secret).fingerprint !== manifest.fingerprint)
    throw new UsageError(`${saved.secret} is missing, or is not the secret of this backup's site.`);

  // Under another name until it is whole. Inside, since the folder may be a volume's mount point.
  const draft = join(folder, 'restoring');
  mkdirSync(draft, { recursive: true, mode: 0o700 });
  try {
    const files = siteFiles(draft);
    const blobs = await openBlobStore({ kind: 'folder', root: files.store });
    await blobs.prepare();
    const verification = await withOwnPostgres(draft, secret, async (url) => {
      await restore(resolve(source), manifest, { databaseUrl: url, blobs }).catch(asUsage);
      await migrate(url);
      const db = new Database({ url, poolSize: 2 });
      return verifyAll((cursor) => verifySome(db, blobs, cursor)).finally(() => db.close());
    });
    for (const name of ['secret', 'adminKey'] as const)
      if (existsSync(saved[name]))
        await writeAtomically(files[name], [readFileSync(saved[name])], { mode: 0o600 });
    // A site with a database and no secret refuses to start, so one that is half moved cannot be used.
    for (const file of [files.postgres, files.store, files.adminKey, files.secret].filter(existsSync))
      renameSync(file, join(folder, basename(file)));
    await syncFolder(folder);
    await syncFolder(dirname(folder));
    printResult({ data: folder, created: manifest.created, ...verification }, () => [
      `Restored the site as it was at ${manifest.created}. Start it with: larmor serve --data ${folder}`,
      ...describeVerification(verification),
    ]);
  } finally {
    rmSync(draft, { recursive: true, force: true });
  }
}

async function requireFitDestination(folder: string, fingerprint: string): Promise<void> {
  const names = existsSync(folder) ? readdirSync(folder).filter((name) => name !== 'lost+found') : [];
  if (names.some((name) => !OWN_NAMES.test(name)))
    throw new UsageError(
      `${folder} has other files in it. Name a new folder, or an earlier backup of this site.`,
    );
  if (names.includes(MANIFEST) && (await readManifest(folder).catch(asUsage)).fingerprint !== fingerprint)
    throw new UsageError(`${folder} is a backup of another site.`);
}

async function withOwnPostgres<T>(
  folder: string,
  secret: string,
  work: (url: string) => Promise<T>,
): Promise<T> {
  const files = siteFiles(folder);
  const unlock = await lockSite(files.lock);
  try {
    const postgres = await startEmbeddedPostgres(files.postgres, postgresPasswordOf(secret));
    return await work(postgres.url).finally(postgres.stop);
  } finally {
    unlock();
  }
}

function asUsage(error: unknown): never {
  throw error instanceof BackupError ? new UsageError(error.message) : error;
}
