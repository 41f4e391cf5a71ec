import { ConfigError } from '@larmor/config';
import type { Client } from 'pg';
import { withClient } from './connection';
import { MIGRATIONS } from './generated/migrations';

/** Applies the missing migrations, all or none. Safe to run from several processes at once. With `only`, it stops at an earlier release. */
export function migrate(url: string, only?: string[]): Promise<void> {
  return withClient(url, async (client) => {
    await requireUtf8(client);
    await client.query('BEGIN ISOLATION LEVEL READ COMMITTED');
    await client.query("SELECT pg_advisory_xact_lock(hashtextextended('migrate', 0))");
    await client.query(
      'CREATE TABLE IF NOT EXISTS migration (name text PRIMARY KEY, "appliedAt" timestamptz NOT NULL DEFAULT now())',
    );
    const applied = await appliedMigrations(client);
    for (const { name, sql } of MIGRATIONS) {
      if (applied.delete(name) || only?.includes(name) === false) continue;
      await client.query(sql);
      await client.query('INSERT INTO migration (name) VALUES ($1)', [name]);
    }
    for (const name of only ?? []) if (!MIGRATIONS.some((known) => known.name === name)) applied.add(name);
    if (applied.size > 0) {
      throw new ConfigError(
        `A newer Larmor has changed this database (${[...applied].join(', ')}). Upgrade to open it.`,
      );
    }
    await client.query('COMMIT');
  });
}

/** A newer release's migrations may be there too, as they are during a rolling upgrade. */
export async function isMigrated(url: string): Promise<boolean> {
  const applied = await withClient(url, appliedMigrations);
  return MIGRATIONS.every(({ name }) => applied.has(name));
}

async function appliedMigrations(client: Client): Promise<Set<string>> {
  const table = await client.query("SELECT WHERE to_regclass('migration') IS NOT NULL");
  if (table.rowCount === 0) return new Set();
  const { rows } = await client.query<{ name: string }>('SELECT name FROM migration');
  return new Set(rows.map(({ name }) => name));
}

/** In another encoding, some names could not be stored, or would be counted and cut by the byte. */
async function requireUtf8(client: Client): Promise<void> {
  const { rows } = await client.query<{ server_encoding: string }>('SHOW server_encoding');
  const encoding = rows[0]?.server_encoding;
  if (encoding !== 'UTF8')
    throw new ConfigError(
      `The database's encoding is ${encoding}. Create it with: TEMPLATE template0 ENCODING 'UTF8'`,
    );
}
