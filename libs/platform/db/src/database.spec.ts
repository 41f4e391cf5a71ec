import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { useTestDatabase } from '../../../../test/support/database';
import { scratchFolder } from '../../../../test/support/scratch';
import { withClient } from './connection';
import { Database } from './database';
import { startEmbeddedPostgres } from './embedded/embedded-postgres';

const site = useTestDatabase();

it('answers a ping while its whole pool is in use', async () => {
  const db = new Database({ url: site.url, poolSize: 1 });
  await expect(db.inTransaction(() => db.ping())).resolves.toBeUndefined();
  await db.close();
});

it("keeps times and isolation whatever the server's defaults are", async () => {
  await site.db.$executeRaw`ALTER ROLE larmor SET timezone = 'Asia/Kolkata'`;
  await site.db.$executeRaw`ALTER ROLE larmor SET datestyle = 'German'`;
  await site.db.$executeRaw`ALTER ROLE larmor SET default_transaction_isolation = 'serializable'`;
  const db = new Database({ url: site.url, poolSize: 1 });
  const rows = await db.$queryRaw`
    SELECT extract(epoch FROM ${new Date(5000)}::timestamptz)::int AS sent, to_timestamp(7) AS read,
      current_setting('transaction_isolation') AS isolation`.finally(() => db.close());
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
    await expect(db.$queryRaw`SELECT 1`).rejects.toThrow('is a standby');
    await withClient(url, (client) => client.query('SELECT pg_promote()'));
    await db.ping();
    await expect(db.$executeRaw`CREATE TABLE written ()`).resolves.toBe(0);
  } finally {
    await db.close();
    await stop();
  }
});
