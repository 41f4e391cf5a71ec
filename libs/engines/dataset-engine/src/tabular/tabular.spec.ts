import { csvLines } from '@larmor/text';
import fc from 'fast-check';
import { gzipSync } from 'node:zlib';
import { renderNodes } from '../../../../../test/support/datasets';
import { DatasetError } from '../errors';
import { readDelimited } from './read-delimited';
import { typedTableOf } from './typed-table';

function read(content, isTsv = false) {
  const { columns, warnings, eachRow } = typedTableOf(readDelimited(Buffer.from(content), isTsv));
  const rows = [];
  eachRow((row) => rows.push(row));
  return { columns: columns.map(({ name, type }) => `${name} ${type}`), rows, warnings: warnings.join(' ') };
}

const PLAIN = 'id,site,dose\n007,Köln,1.5\n012,Bern,1250\n';

it.each([
  ['a BOM and CRLF', `\ufeff${PLAIN.replaceAll('\n', '\r\n')}`, /^$/],
  ['UTF-16 and tabs', Buffer.from(`\ufeff${PLAIN.replaceAll(',', '\t')}`, 'utf16le'), /^$/],
  ['UTF-16 with no mark', Buffer.from(PLAIN, 'utf16le'), /^$/],
  ['Windows-1252', Buffer.from(PLAIN, 'latin1'), /Windows-1252/],
  ['semicolons and decimal commas', 'id;site;dose\n007;Köln;1,5\n012;Bern;1.250\n', /^$/],
  ['thousands', 'id,site,dose\n007,Köln,1.5\n012,Bern,"1,250"\n', /^$/],
  [
    'blank rows, spaces and a named separator',
    'sep=|\n\nid | site|dose\n||\n007| Köln |1.5\n\n="012"|Bern|1250',
    /^$/,
  ],
  ['a title', `Doses, by site\nMarch\n\n${PLAIN}`, /starts in line 4/],
  ['a note as wide as the table', `Exported,2024-03-01,Ann\n\n${PLAIN}`, /starts in line 3/],
  ['cells padded with NUL', PLAIN.replace('Köln', 'Köln\0'), /^$/],
  ['a repeated header', PLAIN.replace('012', 'id,site,dose\n012'), /Line 3 repeats the header/],
])('reads the same table with %s', (_, content, warning) => {
  expect(read(content)).toEqual({
    columns: ['id VARCHAR', 'site VARCHAR', 'dose DOUBLE'],
    rows: [
      ['007', 'Köln', '1.5'],
      ['012', 'Bern', '1250'],
    ],
    warnings: expect.stringMatching(warning),
  });
});

it.each([
  ['1|-2|+3', 'BIGINT', '1|-2|3'],
  ['1|2.5e-3|n/a', 'DOUBLE', '1|2.5e-3|n/a'],
  ['TRUE|false', 'BOOLEAN', 'true|false'],
  ['13/02/2024|01/03/2024', 'DATE', '2024-02-13|2024-03-01'],
  ['02/13/2024|01/03/2024', 'DATE', '2024-02-13|2024-01-03'],
  ['1 Mar 2024|2024-03-02 1:05 PM', 'TIMESTAMP', '2024-03-01 00:00:00|2024-03-02 13:05:00'],
  ['2024-03-01T10:00:00+01:00', 'TIMESTAMP WITH TIME ZONE', '2024-03-01 10:00:00+01:00'],
  ['12345678901234567890|x', 'VARCHAR'],
  ['12E3|1E2', 'VARCHAR'],
  ['+4930123456', 'VARCHAR', undefined, /stays text/],
  ['01/02/2024|03/04/2024', 'VARCHAR', undefined, /could be day-first or month-first/],
  ['13/02/24', 'VARCHAR', undefined, /has no century/],
  ['2024-02-30|2024-02-01', 'VARCHAR', undefined, /"2024-02-30" in line 2/],
  ['1,234|5', 'VARCHAR', undefined, /decimals or thousands/],
  ['1|2|<5', 'VARCHAR', undefined, /"<5" in line 4/],
])('reads a column of %s as %s', (...[cells, type, values = cells, warning = /^$/]) => {
  const { columns, rows, warnings } = read(`x\ty\n${cells.replaceAll('|', '\ta\n')}\ta\n`, true);
  expect([columns[0], rows.map(([x]) => x).join('|'), warnings]).toEqual([
    `x ${type}`,
    values,
    expect.stringMatching(warning),
  ]);
});

it.each([
  ['no header', '1,2\n3,4\n', ['column_1 BIGINT', 'column_2 BIGINT'], /columns are numbered/],
  ['an unnamed index', ',a\n0,5\n1,6\n', ['column_1 BIGINT', 'a BIGINT'], /Column 1 has no name/],
  ['one name twice', 'a,A,\n1,2,\n', ['a BIGINT', 'A_2 BIGINT'], /the name of another/],
  ['years as names', 'id,2023,2024\nx,1,2\n', ['id VARCHAR', '2023 BIGINT', '2024 BIGINT'], /^$/],
  ['one column of decimal commas', 'dose\n1,5\n2,25\n', ['dose DOUBLE'], /^$/],
  ['a total', 'id,n\nx,1\nTotal,1\n', ['id VARCHAR', 'n BIGINT'], /Line 3 looks like a total/],
  ['a late decimal', `n,m\n${'1,1\n'.repeat(30_000)}1.5,1\n`, ['n DOUBLE', 'm BIGINT'], /^$/],
])('names and types the columns of a file with %s', (_, content, columns, warning) => {
  expect(read(content)).toMatchObject({ columns, warnings: expect.stringMatching(warning) });
});

it('gives back any text that was written as CSV', () => {
  const cell = fc.string({ unit: fc.constantFrom(...'ab ,;"\n\t|é') }).map((text) => `x${text}x`);
  fc.assert(
    fc.property(fc.array(fc.tuple(cell, cell, cell), { minLength: 1 }), (rows) => {
      expect(read(csvLines([['p', 'q', 'r'], ...rows])).rows).toEqual(rows);
    }),
    { seed: 8, numRuns: 200 },
  );
});

it('reads any bytes, or says why not', () => {
  const text = fc.string({ unit: fc.constantFrom(...'a1.,;"\n\t-/ \0'), maxLength: 60, size: 'max' });
  fc.assert(
    fc.property(fc.oneof(fc.uint8Array(), text), (content) => {
      try {
        const { columns, rows } = read(content);
        return rows.every((row) => row.length === columns.length);
      } catch (error) {
        return error instanceof DatasetError;
      }
    }),
    { seed: 8, numRuns: 500 },
  );
});

it('appends files whose columns match, gives others a table of their own, and goes on after a bad one', async () => {
  const { rowsOf, typesOf, query, report } = await renderNodes(
    {},
    {
      tabular: {
        'Conditions.csv': 'id,dose,note\n1,2,\n',
        'cut.csv.gz': gzipSync('a\n1\n').subarray(0, 12),
        'more.tsv.gz': gzipSync('NOTE\tID\tdose\nNA\t2\t0.5\nok\t3\tNA\n'),
        'conditions.tsv': 'id\tdose\tnote\nx\t1\t\n',
        'quote.csv': 'a,b\n1,"open\n2,3\n',
        'files.csv': 'a\n1\n',
        '2024 order.csv': 'b\n2024-03-01\n',
        'old.xls': 'x',
      },
    },
  );
  expect(typesOf('conditions')).toEqual({ id: 'BIGINT', dose: 'DOUBLE', note: 'VARCHAR' });
  expect(await rowsOf('conditions')).toEqual([
    { id: 1, dose: 2, note: null },
    { id: 2, dose: 0.5, note: 'NA' },
    { id: 3, dose: null, note: 'ok' },
  ]);
  expect(await query('SELECT id, "parents.project", "parents.file" FROM conditions_2')).toEqual([
    { id: 'x', 'parents.project': 'p', 'parents.file': 't3' },
  ]);
  expect([await rowsOf('files_2'), await rowsOf('table_2024_order')]).toEqual([
    [{ a: 1 }],
    [{ b: '2024-03-01' }],
  ]);
  expect(report.counts).toEqual({ done: 5, skipped: 1, failed: 2 });
  expect(report.files.filter(({ status }) => status === 'failed').map(({ messages }) => messages[0])).toEqual(
    [
      expect.stringContaining('gzip data is damaged'),
      expect.stringContaining('line 2 has a quote that is not closed'),
    ],
  );
});
