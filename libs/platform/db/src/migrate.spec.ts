import { sql } from 'kysely';
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { useTestDatabase } from '../../../../test/support/database';
import { migrate } from './migrate';

const site = useTestDatabase();
const query = async (statement) => (await statement.execute(site.db)).rows;

const TYPES = {
  string: /^(text|uuid)$/,
  number: /^(int[248]|float8)$/,
  boolean: /^bool$/,
  Date: /^timestamptz$/,
  Buffer: /^bytea$/,
};

/** Whether a type as a tables.ts writes it suits a column. Any other name or union is of an enum or of text. */
function suits(declared, { type, isNullable, hasDefault, isView }) {
  if (isView) return true;
  if (/^(Generated|DefaultedJson)</.test(declared) !== hasDefault) return false;
  const value = declared.replace(/^Generated<([^]*)>$/, '$1');
  if (value.endsWith(' | null') !== isNullable) return false;
  if (/^(Defaulted)?Json</.test(value)) return /^jsonb?$/.test(type);
  const [, name, list] = /^([^]*?)(\[\])?( \| null)?$/.exec(value);
  if (Boolean(list) !== type.startsWith('_')) return false;
  const element = type.replace(/^_/, '');
  return (
    TYPES[name]?.test(element) ??
    (element === 'text' || !Object.values(TYPES).some((each) => each.test(element)))
  );
}

it('gives exactly the tables and columns that the libraries declare, each table once', async () => {
  const script = join(__dirname, '../../../../tools/lint/declared-tables.mjs');
  const tables = JSON.parse(execFileSync(process.execPath, [script], { encoding: 'utf8' }));
  const declared = tables.flatMap(({ name, columns }) =>
    Object.entries(columns).map(([column, type]) => [`${name}.${column}`, type]),
  );
  const columns = await query(sql`
    SELECT concat(table_name, '.', column_name) AS name, udt_name AS type, is_nullable = 'YES' AS "isNullable",
      column_default IS NOT NULL OR is_generated = 'ALWAYS' OR is_identity = 'YES' AS "hasDefault", table_type = 'VIEW' AS "isView"
    FROM information_schema.columns JOIN information_schema.tables USING (table_schema, table_name)
    WHERE table_schema = 'public' AND table_name <> 'migration'`);
  expect(declared.map(([name]) => name).sort()).toEqual(columns.map(({ name }) => name).sort());
  const types = new Map(declared);
  expect(columns.filter((column) => !suits(types.get(column.name), column))).toEqual([]);
});

it('stores text as UTF-8', async () => {
  expect(await query(sql`SELECT length('山田') AS length`)).toEqual([{ length: 2 }]);
});

it('knows the letter case of every alphabet, and sorts by code point', async () => {
  expect(await query(sql`SELECT 'MÜLLER ИВАН' ILIKE 'müller иван' AS alike, 'Z' < 'a' AS sorted`)).toEqual([
    { alike: true, sorted: true },
  ]);
});

it('refuses a database in another encoding', async () => {
  await query(sql`CREATE DATABASE latin TEMPLATE template0 ENCODING 'LATIN1' LOCALE_PROVIDER libc`);
  await expect(migrate(site.url.replace('/postgres?', '/latin?'))).rejects.toThrow('encoding is LATIN1');
});

it('can run again, from several processes at once', async () => {
  await expect(Promise.all([migrate(site.url), migrate(site.url)])).resolves.toHaveLength(2);
});

it('refuses a database from a newer release', async () => {
  await query(sql`INSERT INTO migration (name) VALUES ('9999_future')`);
  await expect(migrate(site.url)).rejects.toThrow('A newer Larmor has changed this database (9999_future)');
});
