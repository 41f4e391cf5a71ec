import { ConfigError, readMigrationConfig } from '@larmor/config';
import { UsageError } from '../terminal/errors';
import { printResult } from '../terminal/output';
import { awaitServer } from './await-server';
import { openPlatform } from './platform';
import { prepareDatabase } from './prepare-database';

export async function migrateSite(): Promise<void> {
  await prepareServers().catch((error) =>
    Promise.reject(error instanceof ConfigError ? new UsageError(error.message) : error),
  );
  printResult({ migrated: true }, () => 'The database, the bucket and the queues are up to date.');
}

async function prepareServers(): Promise<void> {
  const { site, adminKey, waitMs } = readMigrationConfig(process.env);
  const patience = { giveUpAt: Date.now() + waitMs };
  const platform = await openPlatform(site);
  const { db, blobs, events } = platform;
  try {
    await awaitServer('Postgres', async () => void (await prepareDatabase(platform, adminKey)), patience);
    await awaitServer('S3', () => blobs.prepare(), patience);
    await awaitServer('NATS', () => events.prepare(), patience);
  } finally {
    await Promise.all([db.close(), events.drain()]);
  }
}
