import fc from 'fast-check';
import { withoutDates } from '../judge/shapes';
import { concernsOf, deidentify, image, scan } from '../spec-support';
import { HashTable, keyOf } from './hash-table';

const SEEDED = { seed: 17, numRuns: 100 };
const SOURCE = {
  a: image({
    SpecificCharacterSet: 'ISO_IR 100',
    ReferringPhysicianName: 'Müllerstedt^Jörg',
    PatientTelephoneNumbers: '+1 (617) 555-0143',
  }),
  b: image({ SpecificCharacterSet: 'ISO_IR 192', PatientName: '雲井^さざれ', PatientID: '77-41-2093' }, 2),
  c: image({ PatientName: 'EPI', PatientID: 'phantom', SeriesDescription: 'EPI phantom' }, 3),
};

test.each([
  ...[
    'VANTONGEREN',
    'isolde_vantongeren',
    'scanVantongerenT1',
    'ivantongeren',
    'Muellerstedt',
    'MULLERSTEDT',
  ],
  ...['mrn 0048213377', 'x48213377', '4821-3377', '77412093', '617.555.0143', '雲井さん'],
  ...['23 Nov 1957', '11/23/57', '1957-11-23', 'March 4, 2021', '1.3.12.2.1107.5.2.43.67093.1.3'],
])("finds the source's identifier in %s", async (text) => {
  const { concerns } = await scan({ 'notes.txt': text }, SOURCE);
  expect(concerns).toMatchObject([{ level: 'finding', reason: expect.stringContaining('source') }]);
});

test.each(['0.48213377', '1_1_4_8_2_1_3_3_7_7', 'b 1000 at 3 T', 'epicondyle'])(
  'does not find it in %s',
  async (text) => {
    const { concerns } = await scan({ 'notes.txt': text }, SOURCE);
    expect(concerns.filter(({ kind }) => kind === 'source')).toEqual([]);
  },
);

test('a phantom that is named after a sequence is no finding', async () => {
  const report = await scan(await deidentify(SOURCE, { extends: 'research' }), SOURCE);
  expect(report.elements.find(({ name }) => name === 'SeriesDescription').values).toHaveLength(2);
  expect(concernsOf(report)).toEqual([]);
});

test("another patient's name is no finding where it is a medical term", async () => {
  const source = {
    a: image({ PatientName: 'White^Orsolya', PatientID: 'A7719' }, 1),
    b: image({ SeriesDescription: 'white matter' }, 2),
  };
  expect((await scan(await deidentify(source, { extends: 'research' }), source)).concerns).toEqual([]);
});

test('a station may be named after its model', async () => {
  const source = { a: image({ StationName: 'Galan 3T', ManufacturerModelName: 'Galan 3T' }) };
  expect((await scan(await deidentify(source, { extends: 'basic' }), source)).concerns).toEqual([]);
});

test('the report holds nothing that only the source has', async () => {
  const source = { ...SOURCE, 'Vantongeren.csv': 'Vantongeren,mrn\nx,99887766', 'Vantongeren.pdf': '%PDF' };
  const output = { ...(await deidentify(SOURCE, { extends: 'basic' })), 'notes.txt': '99887766' };
  const report = await scan(output, source);
  expect(concernsOf(report)).toEqual(['source text']);
  expect(report.against).toEqual({ files: 4, patients: 3, matched: 3, deidentified: 0, not_scanned: 1 });
  expect(JSON.stringify(report)).not.toMatch(/Vantongeren|48213377|19571123|20210304/i);
});

test('a hash table answers as a map does, and says when it is full', () => {
  fc.assert(
    fc.property(
      fc.array(fc.tuple(fc.nat(3000), fc.integer()), { maxLength: 1500, size: 'max' }),
      (entries) => {
        const [table, map] = [new HashTable(5000), new Map(entries)];
        for (const [key, value] of entries) table.set(keyOf(key), value);
        return table.size === map.size && [...map].every(([key, value]) => table.get(keyOf(key)) === value);
      },
    ),
    { ...SEEDED, numRuns: 10 },
  );
  const small = new HashTable(1);
  for (const key of [1, 2]) small.set(key);
  expect([small.has(1), small.has(2), small.hasOverflowed]).toEqual([true, false, true]);
});

test('any date is read back from each usual spelling', () => {
  const dates = fc.date({ min: new Date('1920-01-01'), max: new Date('2050-01-01'), noInvalidDate: true });
  fc.assert(
    fc.property(dates, (date) => {
      const [y, m, d] = date.toISOString().slice(0, 10).split('-');
      const name = date.toUTCString().slice(8, 11);
      const spellings = [
        y + m + d,
        `${y}${m}${d}101500.25`,
        date.toISOString(),
        `${d}.${m}.${y}`,
        d + name + y,
      ];
      for (const text of [
        ...spellings,
        `${+m}/${+d}/${y.slice(2)}`,
        `${name} ${+d}, ${y}`,
        `${y}年${+m}月${+d}日`,
      ])
        expect(withoutDates(`on ${text}.`)).toEqual({
          dates: [{ text, readings: expect.arrayContaining([y + m + d]) }],
          rest: 'on  .',
        });
    }),
    SEEDED,
  );
});
