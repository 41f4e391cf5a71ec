// Runs the packaged programs directly: the package's own class cannot recover from kill -9 or run under /root.
import { spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { createServer, type AddressInfo } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Client } from 'pg';
import { createLauncher } from './launcher';

export interface EmbeddedPostgres {
  url: string;
  /** Resolves with the end of its log if it stops without being asked to. */
  crashed: Promise<string>;
  stop(): Promise<void>;
}

const USER = 'larmor';
const START_ATTEMPTS = 20;
const LOG_TAIL = 2000;

const SETTINGS = {
  listen_addresses: '127.0.0.1',
  unix_socket_directories: '',
  timezone: 'UTC',
  // Containers often have too little of the shared memory that parallel queries use.
  max_parallel_workers_per_gather: '0',
  // Statements and details may quote labels.
  log_min_error_statement: 'panic',
  log_error_verbosity: 'terse',
};

/** The caller must hold the site's lock, so that any server still on this folder is an orphan. */
export async function startEmbeddedPostgres(folder: string, password: string): Promise<EmbeddedPostgres> {
  if (!existsSync(folder)) await initialise(folder, password);
  await stopOrphan(folder, password);
  const launcher = createLauncher(folder);

  // An orphan's last processes may still be leaving, or another program may take the port first.
  for (let attempt = 1; ; attempt++) {
    const port = await freePort();
    const settings = Object.entries({ ...SETTINGS, port }).flatMap(([name, value]) => [
      '-c',
      `${name}=${value}`,
    ]);
    const server = launcher.spawn('postgres', ['-D', launcher.folder, ...settings]);
    const ended = logOnExit(server);
    stopWithThisProcess(server);
    const url = urlOf(port, password);
    if (await becomesReady(server, url)) return handleOf(server, url, ended);
    if (attempt === START_ATTEMPTS) throw new Error(`Postgres did not start:\n${await ended}`);
    await sleep(250);
  }
}

/** Under another name until it is whole, so that an interrupted first start leaves nothing half made. */
async function initialise(folder: string, password: string): Promise<void> {
  const draft = `${folder}.new`;
  rmSync(draft, { recursive: true, force: true, maxRetries: 5 });
  mkdirSync(draft, { mode: 0o700 });
  writeFileSync(join(draft, 'password'), password);
  const launcher = createLauncher(draft);
  const initdb = launcher.spawn('initdb', [
    ...[
      '--pgdata',
      join(launcher.folder, 'cluster'),
      '--username',
      USER,
      '--pwfile',
      join(launcher.folder, 'password'),
    ],
    ...['--auth', 'scram-sha-256', '--encoding', 'UTF8', '--locale', 'C', '--data-checksums'],
    // The order of C, but with the letter case of every alphabet, and the same on every system.
    ...['--locale-provider', 'builtin', '--builtin-locale', 'C.UTF-8'],
  ]);
  const log = await logOnExit(initdb);
  if (initdb.exitCode !== 0) throw new Error(`The database could not be created:\n${log}`);
  renameSync(join(draft, 'cluster'), folder);
  rmSync(draft, { recursive: true });
}

/** Only a server that takes this site's password is certainly its own: the process id may have been reused. */
export async function runningPostgresUrl(folder: string, password: string): Promise<string | undefined> {
  const pidFile = join(folder, 'postmaster.pid');
  const port = existsSync(pidFile) ? Number(readFileSync(pidFile, 'utf8').split('\n')[3]) : NaN;
  return port > 0 && !(await connectionError(urlOf(port, password))) ? urlOf(port, password) : undefined;
}

async function stopOrphan(folder: string, password: string): Promise<void> {
  const pidFile = join(folder, 'postmaster.pid');
  if (!existsSync(pidFile)) return;
  const pid = parseInt(readFileSync(pidFile, 'utf8'));
  if (await runningPostgresUrl(folder, password)) process.kill(pid, 'SIGINT');
  for (let waited = 0; existsSync(pidFile) && isPostgres(pid) && waited < 60_000; waited += 50)
    await sleep(50);
  // Postgres would take a zombie, or a stranger with the same id, for a running server.
  if (!isPostgres(pid)) rmSync(pidFile, { force: true });
}

function isPostgres(pid: number): boolean {
  try {
    if (process.platform !== 'linux') return process.kill(pid, 0);
    return /bin\/postgres\0/.test(readFileSync(`/proc/${pid}/cmdline`, 'utf8'));
  } catch {
    return false;
  }
}

/** The watcher's input closes when this process dies, even by kill -9. */
function stopWithThisProcess(server: ChildProcess): void {
  if (process.platform === 'win32') return;
  const watcher = spawn('/bin/sh', ['-c', 'read _; kill -INT "$0"', String(server.pid)], {
    stdio: ['pipe', 'ignore', 'ignore'],
    detached: true,
  });
  server.once('exit', () => watcher.kill('SIGKILL'));
}

async function becomesReady(server: ChildProcess, url: string): Promise<boolean> {
  while (server.pid && server.exitCode === null && !server.signalCode) {
    const error = await connectionError(url);
    if (!error) return true;
    if (error.code === '28P01') {
      server.kill('SIGINT');
      throw new Error("The database refuses this site's password. Restore the site's own site.secret file.");
    }
    await sleep(25);
  }
  return false;
}

function handleOf(server: ChildProcess, url: string, ended: Promise<string>): EmbeddedPostgres {
  return {
    url,
    crashed: new Promise((resolve) => void ended.then((log) => server.killed || resolve(log))),
    async stop() {
      server.kill('SIGINT');
      await ended;
    },
  };
}

async function connectionError(url: string): Promise<NodeJS.ErrnoException | undefined> {
  const client = new Client({ connectionString: url, connectionTimeoutMillis: 5000 }).on(
    'error',
    () => undefined,
  );
  try {
    await client.connect();
    return undefined;
  } catch (error) {
    return error as NodeJS.ErrnoException;
  } finally {
    await client.end();
  }
}

function logOnExit(child: ChildProcess): Promise<string> {
  let log = '';
  child.stderr?.on('data', (chunk: Buffer) => (log = (log + chunk.toString()).slice(-LOG_TAIL)));
  return new Promise((resolve) =>
    child.on('close', () => resolve(log)).on('error', (error) => resolve(error.message)),
  );
}

function urlOf(port: number, password: string): string {
  return `postgres://${USER}:${encodeURIComponent(password)}@127.0.0.1:${port}/postgres?sslmode=disable`;
}

async function freePort(): Promise<number> {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address() as AddressInfo;
  await once(probe.close(), 'close');
  return port;
}
