import { describeError } from '@larmor/telemetry';
import fc from 'fast-check';
import { sql } from 'kysely';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { useTestDatabase } from '../../../../test/support/database';
import { scratchFolder } from '../../../../test/support/scratch';
import { withClient } from './connection';
import { Database } from './database';
import { startEmbeddedPostgres } from './embedded/embedded-postgres';
import { json } from './values';

const site = useTestDatabase();

it('answers a ping while its whole pool is in use', async () => {
  const db = new Database({ url: site.url, poolSize: 1 });
  await expect(db.inTransaction(() => db.ping())).resolves.toBeUndefined();
  await db.close();
});

it('takes any text, in JSON too, with NUL and lone surrogates replaced', async () => {
  const unit = fc.constantFrom('\0', '\ud800', '\udfff', '😀', '\\', 'u0000', 'ud800', '"', 'a');
  const property = fc.asyncProperty(fc.string({ unit }), async (text) => {
    const { rows } = await sql`
      SELECT ${text}::text AS text, ${[text]}::text[] AS texts, ${json({ [text]: text })}::jsonb AS object`.execute(
      site.db,
    );
    const stored = text.replace(/\0|\p{Cs}/gu, '\uFFFD');
    expect(rows).toEqual([{ text: stored, texts: [stored], object: { [stored]: stored } }]);
  });
  await fc.assert(property, { seed: 1, numRuns: 60 });
});

it("keeps times and isolation whatever the server's defaults are", async () => {
  await sql`ALTER ROLE larmor SET timezone = 'Asia/Kolkata'`.execute(site.db);
  await sql`ALTER ROLE larmor SET datestyle = 'German'`.execute(site.db);
  await sql`ALTER ROLE larmor SET default_transaction_isolation = 'serializable'`.execute(site.db);
  const db = new Database({ url: site.url, poolSize: 1 });
  const { rows } = await sql`
    SELECT extract(epoch FROM ${new Date(5000)}::timestamptz)::int AS sent, to_timestamp(7) AS read,
      current_setting('transaction_isolation') AS isolation`
    .execute(db)
    .finally(() => db.close());
  expect(rows).toEqual([{ sent: 5, read: new Date(7000), isolation: 'read committed' }]);
});

it('takes a standby for an outage, until it is promoted', async () => {
  const folder = join(scratchFolder(), 'postgres');
  await (await startEmbeddedPostgres(folder, 'test')).stop();
  writeFileSync(join(folder, 'standby.signal'), '');
  const { url, stop } = await startEmbeddedPostgres(folder, 'test');
  const db = new Database({ url, poolSize: 1 });
  try {
    await expect(db.ping()).rejects.toThrow('is a standby');
    await expect(sql`SELECT 1`.execute(db)).rejects.toThrow('is a standby');
    await withClient(url, (client) => client.query('SELECT pg_promote()'));
    await db.ping();
    await expect(sql`CREATE TABLE written ()`.execute(db)).resolves.toMatchObject({ rows: [] });
  } finally {
    await db.close();
    await stop();
  }
});

it("keeps the values that Postgres quotes out of an error's description, and keeps why it refused a connection", async () => {
  const quoting = await sql`SELECT ${'MARKER'}::text::int`.execute(site.db).catch((error) => error);
  expect(quoting.message).toContain('MARKER');
  expect(describeError(quoting).message).toBe('DatabaseError: 22P02');
  expect(JSON.stringify(describeError(quoting))).not.toContain('MARKER');
  const refused = await withClient(site.url.replace(/\/\w+(?=\?|$)/, '/absent'), async () => {}).catch(
    describeError,
  );
  expect(refused.message).toBe('DatabaseError: 3D000: database "absent" does not exist');
});
