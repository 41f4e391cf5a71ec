import Ajv from 'ajv';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { renderNodes } from '../../../../../test/support/datasets';

const TREE = {
  subject: [
    {
      id: 'su',
      parent_id: 'p',
      label: 'a\u2028b',
      sex: 'female',
      firstname: 'Ada',
      tags: ['x'],
      info: { cohort: 'B' },
    },
  ],
  session: [{ id: 'se', parent_id: 'su', age: 3_000_000_000, timestamp: '2024-03-01T10:00:00.000Z' }],
  analysis: [
    {
      id: 'an',
      parent_id: 'se',
      job_id: 'j',
      gear_info: { id: 'ge', name: 'qc', version: '1.0', category: 'qa' },
    },
  ],
  file: [
    {
      id: 'f',
      parent_id: 'an',
      name: 'n',
      size: 5,
      origin: { type: 'job', id: 'j' },
      classification: { Intent: ['A'], 'Own.one': ['B'] },
      info: { qc: { ok: true } },
    },
  ],
};

it('gives each row its parents and fields, as its schema describes them', async () => {
  const { query, output, version } = await renderNodes(TREE);
  const [file] = await query('FROM files');
  expect(file).toMatchObject({
    file_id: 'f',
    'parents.group': 'g',
    'parents.project': 'p',
    'parents.subject': 'su',
    'parents.session': 'se',
    'parents.acquisition': null,
    'parent_ref.type': 'analysis',
    'origin.type': 'job',
    'classification.Intent': ['A'],
    'classification.Own.one': ['B'],
  });
  const { schema, id, ...described } = JSON.parse(
    readFileSync(join(output, 'schemas/files.schema.json'), 'utf8'),
  );
  expect([schema, id, Object.keys(described.properties)]).toEqual([
    'http://json-schema.org/draft-07/schema#',
    'files',
    Object.keys(file),
  ]);
  expect(new Ajv({ strict: false, validateFormats: false }).validate(described, file)).toBe(true);
  expect(
    await query(
      'SELECT subjects.label, age, timestamp, "gear_info.name" AS gear FROM subjects, sessions, analyses',
    ),
  ).toEqual([{ label: 'a\u2028b', age: 3_000_000_000, timestamp: '2024-03-01T10:00:00Z', gear: 'qc' }]);

  expect(version.paths).not.toContain('schemas/custom_info.schema.json');
  expect(await query('SHOW TABLES')).not.toContainEqual({ name: 'custom_info' });
  expect(
    await query('SELECT "parents.subject" AS su, "parents.file" AS f, custom_info FROM custom_info'),
  ).toEqual([
    { su: 'su', f: null, custom_info: '{"cohort":"B"}' },
    { su: 'su', f: 'f', custom_info: '{"qc":{"ok":true}}' },
  ]);
});

it('narrows a table to its control columns, ids and parents', async () => {
  const { typesOf } = await renderNodes(TREE, { columns: { Subjects: ['SEX'], files: ['origin.*'] } });
  expect(Object.keys(typesOf('subjects'))).toEqual(['id', 'sex']);
  expect(Object.keys(typesOf('files'))).toEqual([
    'id',
    'file_id',
    'parent_ref.type',
    'parent_ref.id',
    'origin.type',
    'origin.id',
  ]);
});

it('makes tables of info, adding columns and widening types without dropping a value', async () => {
  const infos = [
    {
      header: { dicom: { TR: 2000, Type: 'M', Mixed: 1, Odd: [1], Seq: [{ a: 1 }] }, kind: 'x' },
      cohort: 'B',
    },
    { header: { dicom: { TR: 2.5, Type: ['[', 2], Mixed: 'one', Odd: { b: true }, New: true, tr: 1e21 } } },
    { header_dicom: { 'say "hi"': 1 }, files: { n: 1 }, select: { n: 2 } },
  ];
  const { rowsOf, typesOf, report } = await renderNodes({
    file: infos.map((info, at) => ({ id: `f${at}`, parent_id: 'p', name: 'n', info })),
  });
  expect(typesOf('header_dicom')).toMatchObject({
    TR: 'DOUBLE',
    Type: 'VARCHAR[]',
    Mixed: 'VARCHAR',
    New: 'BOOLEAN',
  });
  expect(await rowsOf('header_dicom')).toEqual([
    { TR: 2000, Type: ['M'], Mixed: '1', Odd: '[1]', Seq: '[{"a":1}]', New: null, tr_2: null },
    { TR: 2.5, Type: ['[', '2'], Mixed: 'one', Odd: '{"b":true}', Seq: null, New: true, tr_2: 1e21 },
  ]);
  const others = await Promise.all(['header', 'info', 'header_dicom_2', 'files_2', 'select_2'].map(rowsOf));
  expect(others).toEqual([[{ kind: 'x' }], [{ cohort: 'B' }], [{ 'say "hi"': 1 }], [{ n: 1 }], [{ n: 2 }]]);
  expect(report.warnings).toHaveLength(4);
});

it('writes a large table in parts that all have every column', async () => {
  const wide = Object.fromEntries(Array.from({ length: 1000 }, (_, at) => [`k${at}`, at]));
  const infos = [wide, ...Array(4100).fill({ k0: 1 }), { k0: 0.5, late: 'x' }];
  const { version, query } = await renderNodes({
    file: infos.map((info, at) => ({ id: `f${at}`, parent_id: 'p', name: 'n', info })),
  });
  const [first] = version.paths.filter((path) => path.startsWith('tables/info/')).sort();
  expect(version.paths).toContain('tables/info/part-1.parquet');
  expect(await query('SELECT count(*) AS n, sum(k0) AS sum FROM info')).toEqual([{ n: 4102, sum: 4100.5 }]);
  expect(
    await query(`SELECT count(late) AS n, typeof(max(k0)) AS type FROM '${version.pathOnDisk(first)}'`),
  ).toEqual([{ n: 0, type: 'DOUBLE' }]);
});
