import { Database, migrate, startEmbeddedPostgres } from '@larmor/db';
import { join } from 'node:path';
import { scratchFolder } from './scratch';

/** A real, migrated Postgres for the tests of one file. */
export function useTestDatabase() {
  const handle = { db: undefined, url: undefined };
  let postgres;
  beforeAll(async () => {
    postgres = await startEmbeddedPostgres(join(scratchFolder(), 'postgres'), 'test');
    await migrate(postgres.url);
    handle.url = postgres.url;
    handle.db = new Database({ url: postgres.url, poolSize: 8 });
  });
  afterAll(async () => {
    await handle.db?.close();
    await postgres?.stop();
  });
  return handle;
}
