import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { useTestDatabase } from '../../../../test/support/database';
import { migrate } from './migrate';

const site = useTestDatabase();

const SQL_TYPES = {
  String: 'text',
  Int: 'int4',
  Float: 'float8',
  BigInt: 'int8',
  Boolean: 'bool',
  Json: 'jsonb',
  DateTime: 'timestamptz',
};

function columnsInPrismaSchema() {
  const folder = join(__dirname, '../prisma');
  const schema = readdirSync(folder)
    .filter((name) => name.endsWith('.prisma'))
    .map((name) => readFileSync(join(folder, name), 'utf8'))
    .join('');
  const blocks = (kind) => [
    ...schema.matchAll(new RegExp(`^${kind} (\\w+) {([^]*?)@@map\\("(\\w+)"\\)`, 'gm')),
  ];
  const types = {
    ...SQL_TYPES,
    ...Object.fromEntries(blocks('enum').map(([, name, , sqlName]) => [name, sqlName])),
  };
  return blocks('model').flatMap(([, , body, table]) =>
    [...body.matchAll(/^ {2}(\w+) +(\w+)(\[\]|\?)?(.*)$/gm)]
      .filter(([, , type]) => type in types)
      .map(([, name, type, modifier, attributes]) => {
        const sqlType = attributes.includes('@db.Uuid') ? 'uuid' : types[type];
        return `${table}.${name} ${modifier === '[]' ? '_' : ''}${sqlType} ${modifier === '?' ? 'YES' : 'NO'}`;
      }),
  );
}

it('gives exactly the columns of the Prisma schema', async () => {
  const columns = await site.db.$queryRaw`
    SELECT concat(table_name, '.', column_name, ' ', udt_name, ' ', is_nullable) AS text
    FROM information_schema.columns WHERE table_schema = 'public' AND table_name NOT IN ('migration', 'named_blob')`;
  expect(columns.map(({ text }) => text).sort()).toEqual(columnsInPrismaSchema().sort());
});

it('stores text as UTF-8', async () => {
  expect(await site.db.$queryRaw`SELECT length('山田') AS length`).toEqual([{ length: 2 }]);
});

it('knows the letter case of every alphabet, and sorts by code point', async () => {
  expect(
    await site.db.$queryRaw`SELECT 'MÜLLER ИВАН' ILIKE 'müller иван' AS alike, 'Z' < 'a' AS sorted`,
  ).toEqual([{ alike: true, sorted: true }]);
});

it('refuses a database in another encoding', async () => {
  await site.db.$executeRaw`CREATE DATABASE latin TEMPLATE template0 ENCODING 'LATIN1' LOCALE_PROVIDER libc`;
  await expect(migrate(site.url.replace('/postgres?', '/latin?'))).rejects.toThrow('encoding is LATIN1');
});

it('can run again, from several processes at once', async () => {
  await expect(Promise.all([migrate(site.url), migrate(site.url)])).resolves.toHaveLength(2);
});

it('refuses a database from a newer release', async () => {
  await site.db.$executeRaw`INSERT INTO migration (name) VALUES ('9999_future')`;
  await expect(migrate(site.url)).rejects.toThrow('A newer Larmor has changed this database (9999_future)');
});
