import fc from 'fast-check';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { queryFiles, renderNodes } from '../../../../../test/support/datasets';
import { fileOf } from '../../../../../test/support/files';
import { scratchFolder } from '../../../../../test/support/scratch';
import { DatasetError } from '../errors';
import { requireUsableAliases } from './attach';
import { parseTransform } from './transform-script';

let version;
beforeAll(
  async () => ({ version } = await renderNodes({ subject: [{ id: 's', parent_id: 'p', label: '=1+1' }] })),
);

describe('a query', () => {
  it('gives numbers as numbers, and text that stays text in a spreadsheet', async () => {
    const sql = `SELECT label, -1.50 AS "2", -9007199254740993 AS big, [1] AS list, NULL AS label FROM subjects;`;
    expect(await queryFiles(version, sql)).toEqual([
      { label: '=1+1', 2: -1.5, big: '-9007199254740993', list: [1], label_1: null },
    ]);
    expect(await queryFiles(version, sql, { format: 'csv' })).toBe(
      "label,2,big,list,label_1\n'=1+1,-1.5,-9007199254740993,[1],\n",
    );
    expect(await queryFiles(version, 'SELECT id FROM files', { format: 'table' })).toEqual({
      columns: [{ name: 'id', type: 'VARCHAR' }],
      rows: [],
    });
    expect(await queryFiles(version, 'FROM range(5000)')).toHaveLength(5000);
  });

  it('opens no file but those of its tables', async () => {
    const [folder, other] = [
      scratchFolder(),
      (await renderNodes()).version.pathOnDisk('tables/subjects/part-0.parquet'),
    ];
    for (const sql of [
      `FROM '${other}'`,
      `FROM read_text('${fileOf('a.txt', 'a')}')`,
      `FROM glob('${folder}/*')`,
      `FROM (FROM enable_profiling(save_location := '${folder}/a.db'))`,
      "DESCRIBE FROM query('SELECT 1')",
    ])
      await expect(queryFiles(version, sql)).rejects.toThrow('only the tables of its datasets');
    const own = version.pathOnDisk('tables/subjects/part-0.parquet');
    for (const sql of [
      `COPY subjects TO '${own}'`,
      `EXPLAIN ANALYZE COPY subjects TO '${own}'`,
      `ATTACH '${join(folder, 'a.db')}'`,
      `EXPORT DATABASE '${join(folder, 'all')}'`,
      'CREATE TABLE t AS SELECT 1',
      'SET enable_external_access = true',
      'LOAD parquet',
    ])
      await expect(queryFiles(version, sql)).rejects.toThrow('Only a query that reads');
    expect([existsSync(join(folder, 'a.db')), existsSync(join(folder, 'all'))]).toEqual([false, false]);
    const settings = ['enable_external_access', 'autoinstall_known_extensions', 'autoload_known_extensions'];
    const sql = `SELECT [${settings.map((name) => `current_setting('${name}')`)}] AS allowed FROM subjects`;
    expect(await queryFiles(version, sql)).toEqual([{ allowed: [false, false, false] }]);
  });

  it.each([
    ['SELECT 1; SELECT 2', 'Give one statement, not 2'],
    ['-- nothing', 'holds no statement'],
    ['SELEC 1', 'syntax error'],
    ['FROM subject', 'Did you mean "subjects"?'],
    ['PIVOT subjects ON sex', 'must list its values'],
    ['SUMMARIZE FROM range(11) t(a), range(2) u(b) WHERE c', 'column "c" not found'],
    ['FROM range(11)', 'more than 10 rows'],
    ["SELECT repeat('x', 2000)", 'larger than 1.0 KB'],
    ['SELECT CAST(label AS INT) FROM subjects', 'Could not convert'],
  ])('refuses %s', async (sql, cause) => {
    await expect(queryFiles(version, sql, { limits: { rows: 10, bytes: 1024 } })).rejects.toThrow(cause);
  });

  it.each([[[undefined, undefined]], [['a', 'A']], [['a"b']], [['main']]])(
    'refuses the aliases %j',
    (aliases) => {
      expect(() => requireUsableAliases(aliases)).toThrow(DatasetError);
    },
  );
});

describe('a transform', () => {
  const parse = (sql) => parseTransform({ name: 'My Steps.sql', sql });

  it('names its tables, or takes the name of its file', () => {
    expect(
      parse('-- one;\ncreate or replace VIEW "A" as\nFROM x;;\n\n/* a /* b */ ; */ SELECT 1;\nSELECT 2'),
    ).toEqual([
      { table: 'A', query: 'FROM x', where: 'My Steps.sql:2' },
      { table: 'my_steps', query: 'SELECT 1', where: 'My Steps.sql:5' },
      { table: 'my_steps_2', query: 'SELECT 2', where: 'My Steps.sql:6' },
    ]);
  });

  it.each([
    ['SELECT 1;\nDELETE FROM files', ':2: A transform holds only'],
    ["SELECT 1;\n\nSELECT 'a", ":3: ' is opened and never closed"],
    ['CREATE TABLE "../a" AS SELECT 1', ":1: A table's name"],
    ['CREATE TABLE a AS SELECT 1; CREATE TABLE A AS SELECT 1', 'is made twice'],
    ['-- nothing', 'holds no query'],
  ])('refuses %j', (sql, cause) => expect(() => parse(sql)).toThrow(cause));

  it('ends no statement inside quotes', () => {
    const text = fc.string({ unit: fc.constantFrom(...`;'"-/*\\\n a`) });
    const quoted = fc.oneof(
      text.map((each) => `'${each.replaceAll("'", "''")}'`),
      text.map((each) => `"${each.replaceAll('"', '""')}"`),
      text.map((each) => `E'${each.replace(/['\\]/g, '\\$&')}'`),
      text.map((each) => `$q$${each}$q$`),
    );
    fc.assert(
      fc.property(fc.array(quoted, { minLength: 1 }), (values) => {
        const queries = values.map((value) => `SELECT ${value}`);
        expect(parse(queries.join(';')).map(({ query }) => query)).toEqual(queries);
      }),
      { seed: 8 },
    );
  });
});
