// `larmor service NAME`: one service of a cluster, in a process of its own.
import { observeQueues } from '@larmor/bus';
import { readServiceConfig } from '@larmor/config';
import { unusableServers } from '@larmor/gateway-service';
import { Listener } from '@larmor/ingest-service';
import { log, startMetrics, startTracing } from '@larmor/telemetry';
import { didYouMean } from '@larmor/text';
import { UsageError } from '../terminal/errors';
import { awaitServer } from './await-server';
import { runUntilStopped, type Lifetime } from './lifetime';
import { openPlatform, type Platform } from './platform';
import { requirePreparedDatabase } from './prepare-database';
import { startProbeServer } from './probe-server';
import { startServices, WORKER_NAMES } from './services';

const SERVICE_NAMES: string[] = ['gateway', 'listener', ...WORKER_NAMES];

export async function runService(name: string): Promise<void> {
  if (!SERVICE_NAMES.includes(name))
    throw new UsageError(
      `There is no service "${name}".${didYouMean(name, SERVICE_NAMES)} The services are ${SERVICE_NAMES.join(', ')}.`,
    );
  await runUntilStopped((lifetime) =>
    startService(name, lifetime).catch((error) => Promise.reject(explained(error))),
  );
}

async function startService(name: string, lifetime: Lifetime): Promise<void> {
  const isGateway = name === 'gateway';
  // The gateway relays because it is the one service that never scales to zero.
  const { site, host, port, dicomPort, opsPort } = readServiceConfig(process.env, { relays: isGateway });
  log.setBindings({ service: name });
  lifetime.onStop(await startTracing(`larmor-${name}`));
  const metrics = await startMetrics(`larmor-${name}`);
  const platform = await openPlatform(site);
  lifetime.onStop(() => platform.db.close());

  let started = false;
  const obstacles = async (): Promise<string[]> => {
    if (lifetime.stopping.aborted) return ['draining'];
    return started ? unusableServers(platform.db, platform.blobs, platform.events) : ['starting'];
  };
  lifetime.onStop(await startProbeServer({ host, port: opsPort }, { obstacles, metrics }));

  const apiAddress = isGateway ? { host, port } : undefined;
  const stopStandIn = apiAddress && (await startProbeServer(apiAddress, { obstacles }));
  await awaitMigration(platform, lifetime);
  await stopStandIn?.();

  const services = await startServices(
    platform,
    WORKER_NAMES.filter((worker) => worker === name),
    apiAddress,
  );
  lifetime.onStop(async () => {
    log.info('draining');
    await services.stop();
    log.info('drained');
  });
  if (name === 'listener') {
    const listener = new Listener(platform);
    await listener.start({ host, port: dicomPort });
    lifetime.onStop(() => listener.stop());
  }
  if (isGateway) observeQueues(platform.db);
  started = true;
  log.info('ready');
}

async function awaitMigration(platform: Platform, { stopping }: Lifetime): Promise<void> {
  await awaitServer('Postgres', () => requirePreparedDatabase(platform), { stopping });
  await awaitServer('S3', () => platform.blobs.ping(), { stopping });
  await awaitServer('NATS', () => platform.events.ping(), { stopping });
}

function explained(error: NodeJS.ErrnoException): Error {
  if (error.syscall !== 'listen' && error.syscall !== 'getaddrinfo') return error;
  return new UsageError(
    `Cannot listen (${error.message}). Check LARMOR_HOST, LARMOR_PORT, LARMOR_DICOM_PORT and LARMOR_OPS_PORT.`,
  );
}
