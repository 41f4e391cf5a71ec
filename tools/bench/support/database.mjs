// Looks into an embedded site's own Postgres.
import { createHmac, hkdfSync } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';

const IDLE_MS = 120_000;

/** Calls `work(client)` on an embedded site's own Postgres. */
export async function withDatabase({ data }, work) {
  const secret = readFileSync(join(data, 'site.secret'), 'utf8').trim();
  const client = new pg.Client({
    host: '127.0.0.1',
    port: Number(readFileSync(join(data, 'postgres', 'postmaster.pid'), 'utf8').split('\n')[3]),
    user: 'larmor',
    database: 'postgres',
    password: createHmac('sha256', Buffer.from(hkdfSync('sha256', secret, 'larmor', 'matching', 32)))
      .update(JSON.stringify(['postgres password']))
      .digest()
      .toString('base64url', 0, 18),
  });
  await client.connect();
  return work(client).finally(() => client.end());
}

/** Until every event that is due within a minute has been handled, and with it whatever tidies up after an import. */
export function untilIdle(site) {
  return withDatabase(site, async (db) => {
    for (const started = Date.now(); Date.now() - started < IDLE_MS; await sleep(250)) {
      const { rowCount } = await db.query(
        `SELECT FROM outbox WHERE "dueAt" < now() + interval '1 minute' LIMIT 1`,
      );
      if (rowCount === 0) return;
    }
    throw new Error('The site did not become idle.');
  });
}
