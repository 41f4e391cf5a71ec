import { SiteSecret } from '@larmor/config';
import { Database, migrate, startEmbeddedPostgres } from '@larmor/db';
import { sql } from 'kysely';
import { randomBytes } from 'node:crypto';
import { cpSync, existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { scratchFolder } from './scratch';
import { waitFor } from './wait';

export const secretOf = (site) => new SiteSecret(readFileSync(join(site, 'site.secret'), 'utf8').trim());
export const postgresPasswordOf = (site) => secretOf(site).keyedHash('postgres password');

const startPostgresOf = (site) => startEmbeddedPostgres(join(site, 'postgres'), postgresPasswordOf(site));

/** Gives a site's folder a secret and an empty, migrated database, which the test run makes only once. */
export async function copyPreparedSite(site) {
  const prepared = join(process.env.LARMOR_TEST_SCRATCH, 'prepared-site');
  if (!existsSync(prepared)) {
    const draft = scratchFolder();
    writeFileSync(join(draft, 'site.secret'), `${randomBytes(32).toString('hex')}\n`, { mode: 0o600 });
    const postgres = await startPostgresOf(draft);
    await migrate(postgres.url).finally(postgres.stop);
    try {
      renameSync(draft, prepared);
    } catch (error) {
      // Another worker may have been quicker.
      if (!existsSync(prepared)) throw error;
    }
  }
  cpSync(prepared, site, { recursive: true });
}

/** A real, migrated Postgres for the tests of one file. */
export function useTestDatabase() {
  const handle = { db: undefined, url: undefined };
  let postgres;
  beforeAll(async () => {
    const site = scratchFolder();
    await copyPreparedSite(site);
    postgres = await startPostgresOf(site);
    handle.url = postgres.url;
    handle.db = new Database({ url: postgres.url, poolSize: 8 });
  });
  afterAll(async () => {
    await handle.db?.close();
    await postgres?.stop();
  });
  return handle;
}

/** Until some transaction waits for a lock that another has. */
export function untilLockIsAwaited(db) {
  return waitFor('a transaction to wait', async () => {
    const { rows } = await sql`SELECT FROM pg_locks WHERE NOT granted`.execute(db);
    return rows.length > 0;
  });
}
