import { EventTransport, openTransport } from '@larmor/bus';
import { SiteConfig, SiteSecret, Stopping } from '@larmor/config';
import { Database } from '@larmor/db';
import { markRunStuck } from '@larmor/runs';
import { BlobStore, openBlobStore } from '@larmor/storage';
import { failingChecks, log } from '@larmor/telemetry';
import { Module, type DynamicModule, type Provider, type Type } from '@nestjs/common';
import { setMaxListeners } from 'node:events';
import { setFlagsFromString } from 'node:v8';

// Left alone, V8 lets a heap grow to four times what is live. Files passing through cause many collections, after
// which it would forget the shapes of objects and the code that it had compiled for them.
const V8_FLAGS = ['--heap-growing-percent=60', '--retain-maps-for-n-gc=100', '--no-flush-bytecode'];

/** One process's connections, which the services in it share. */
export interface Platform {
  config: SiteConfig;
  secret: SiteSecret;
  db: Database;
  blobs: BlobStore;
  events: EventTransport;
  stopping: AbortController;
}

export async function openPlatform(config: SiteConfig): Promise<Platform> {
  log.level = config.tuning.logLevel;
  for (const flag of V8_FLAGS) setFlagsFromString(flag);
  const stopping = new AbortController();
  setMaxListeners(0, stopping.signal);
  const db = new Database(config.database);
  const blobs = await openBlobStore(config.storage);
  const isOutage = async (): Promise<boolean> =>
    (await failingChecks({ database: db.ping(), storage: blobs.ping() })).length > 0;
  const events = await openTransport(config, db, isOutage, markRunStuck);
  return { config, secret: new SiteSecret(config.secret), db, blobs, events, stopping };
}

@Module({})
class PlatformModule {}

/** A service's module, with the platform there for it and all that it imports to inject. */
export function onPlatform(
  module: Type,
  { config, secret, db, blobs, events, stopping }: Platform,
): DynamicModule {
  const providers: Provider[] = [
    { provide: SiteConfig, useValue: config },
    { provide: SiteSecret, useValue: secret },
    { provide: Database, useValue: db },
    { provide: BlobStore, useValue: blobs },
    { provide: EventTransport, useValue: events },
    { provide: Stopping, useValue: stopping },
  ];
  return { module, imports: [{ module: PlatformModule, global: true, providers, exports: providers }] };
}
