import { issueSignInLink, newApiKey } from '@larmor/accounts';
import { readSignInSettings, readTuning, type SiteConfig } from '@larmor/config';
import { startEmbeddedPostgres } from '@larmor/db';
import { Listener } from '@larmor/ingest-service';
import { startTracing } from '@larmor/telemetry';
import { randomBytes } from 'node:crypto';
import { rmSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { defaultDataFolder, siteFiles } from '../local/folders';
import { UsageError } from '../terminal/errors';
import { isJsonOutput, note, printResult } from '../terminal/output';
import { ensureDataFolder, postgresPasswordOf, secretIn } from './data-folder';
import { runUntilStopped, type Lifetime } from './lifetime';
import { openPlatform, type Platform } from './platform';
import { prepareDatabase } from './prepare-database';
import { ownUrl, startServices, urlAt, WORKER_NAMES } from './services';
import { lockSite } from './site-lock';

interface ServeFlags {
  data?: string;
  host: string;
  port: number;
  dicomPort?: number;
  dicomHost?: string;
}

export function serve(flags: ServeFlags): Promise<void> {
  return runUntilStopped((lifetime) =>
    startSite(flags, lifetime).catch((error) => Promise.reject(explained(error, flags))),
  );
}

async function startSite(
  { data = defaultDataFolder(), host, port, dicomPort, dicomHost = host }: ServeFlags,
  lifetime: Lifetime,
): Promise<void> {
  const tuning = readTuning(process.env);
  const { publicOrigin } = readSignInSettings(process.env);
  lifetime.onStop(await startTracing('larmor'));
  const folder = resolve(data);
  const files = siteFiles(folder);
  ensureDataFolder(folder);
  lifetime.onStop(await lockSite(files.lock));

  const secret = await secretIn(files.secret, () => randomBytes(32).toString('hex'));
  const postgres = await startEmbeddedPostgres(files.postgres, postgresPasswordOf(secret));
  lifetime.onStop(postgres.stop);
  void postgres.crashed.then((log) => lifetime.fail(new Error(`The database stopped:\n${log}`)));

  const config: SiteConfig = {
    secret,
    tuning,
    // Enough that handlers waiting for one run's lock leave connections for the API.
    database: { url: postgres.url, poolSize: 24 },
    storage: { kind: 'folder', root: files.store },
    bus: { kind: 'local' },
  };
  const platform = await openPlatform(config);
  lifetime.onStop(() => platform.db.close());
  const admin = await prepareDatabase(platform, await secretIn(files.adminKey, newApiKey));
  // It starts before the workers and stops after them, since a pull that they take up is answered to it.
  const dicom_port =
    dicomPort === undefined
      ? undefined
      : await startListener(platform, { host: dicomHost, port: dicomPort }, lifetime);
  const services = await startServices(platform, WORKER_NAMES, { host, port });
  lifetime.onStop(services.stop);
  if (dicom_port)
    note(
      `DICOM: ${tuning.dicom.aeTitle} at ${dicomHost}, port ${dicom_port}${tuning.dicom.tls ? ', with TLS' : ''}`,
    );

  const [url, localUrl] = [urlAt(host, services.port ?? port), ownUrl(host, services.port ?? port)];
  writeFileSync(files.url, `${localUrl}\n`);
  lifetime.onStop(() => rmSync(files.url, { force: true }));
  const ready = `Larmor is ready at ${url}`;
  const link = await issueSignInLink(platform.db, admin, publicOrigin ?? localUrl);
  note(`Data folder: ${folder}\nAdmin API key: ${files.adminKey}`);
  note(`Sign in, once and within an hour: ${link.url}${isJsonOutput() ? `\n${ready}` : ''}`);
  printResult({ url, data: folder, dicom_port, sign_in_url: link.url }, () => ready);
}

async function startListener(
  platform: Platform,
  address: { host: string; port: number },
  lifetime: Lifetime,
): Promise<number> {
  const listener = new Listener(platform);
  const port = await listener.start(address).catch(({ code }: NodeJS.ErrnoException) => {
    throw new UsageError(
      `Cannot listen for DICOM on ${address.host}:${address.port} (${code}). Check --dicom-host and --dicom-port.`,
    );
  });
  lifetime.onStop(() => listener.stop());
  return port;
}

function explained(error: NodeJS.ErrnoException, { host, port }: ServeFlags): Error {
  if (error.code === 'EADDRINUSE')
    return new UsageError(`Port ${port} is in use. Choose another with --port.`);
  if (error.syscall === 'listen' || error.syscall === 'getaddrinfo') {
    return new UsageError(`Cannot listen on ${host}:${port} (${error.code}). Check --host and --port.`);
  }
  return error;
}
