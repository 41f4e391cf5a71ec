import type { SiteConfig } from '@larmor/config';
import type { Database } from '@larmor/db';
import type { EventTransport } from './event-transport';
import { LocalTransport } from './local-transport';
import type { MarkStuck } from './parking';

/** `isOutage` says whether a server that handlers depend on is down, so that an event is not blamed for it. */
export async function openTransport(
  { bus, database, tuning }: Pick<SiteConfig, 'bus' | 'database' | 'tuning'>,
  db: Database,
  isOutage: () => Promise<boolean>,
  markStuck: MarkStuck,
): Promise<EventTransport> {
  if (bus.kind === 'local') return new LocalTransport(db, database.url, tuning.eventAttempts, markStuck);
  const { JetStreamTransport } = await import('./jetstream/jetstream-transport');
  return new JetStreamTransport(bus, database.url, {
    db,
    isOutage,
    markStuck,
    maxAttempts: tuning.eventAttempts,
  });
}
