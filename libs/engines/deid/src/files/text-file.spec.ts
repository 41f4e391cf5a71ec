import { bufferSource } from '@larmor/dicom';
import { buffer } from 'node:stream/consumers';
import { DeidError } from '../errors';
import { engine, run } from '../spec-support';

async function rewrite(profile, sourceName, content, trial) {
  const result = await engine(profile, trial).deidentifyFile(bufferSource(Buffer.from(content)), {
    sourceName,
  });
  return { ...result, text: result.chunks && (await buffer(result.chunks())).toString() };
}

describe('tables', () => {
  const fields = [
    { name: 'Name', remove: true },
    { name: 'PatientID', hash: true, 'hash-digits': 4 },
    { regex: '.*date', 'increment-date': true },
    { name: 'site', 'replace-with': 'A' },
  ];
  const profile = { csv: { 'date-increment': -1, fields }, tsv: { 'date-increment': -1, fields } };

  it('applies actions to columns, and leaves the others as they are', async () => {
    const table =
      'name,patient_id,Visit Date,score\n"MARKER, ONE",007,2020-03-01,-0.50\nMARKER,,20200101,"a\nb"\n';
    expect(await rewrite(profile, 'a/VISITS.CSV', table)).toMatchObject({
      kind: 'table',
      text: 'patient_id,Visit Date,score,site\n629f,2020-02-29,-0.50,A\n,20191231,"a\nb",A\n',
      changedIdentifiers: ['007'],
      warnings: ['"site", which the "csv:" section names, is not in the file.'],
    });
  });

  it.each([
    ['t.csv', ';', Buffer.from('\uFEFFReport on MARKER;\r\n;\r\nNAME;é\r\nMARKER;1,5\r\n\r\n', 'utf16le')],
    ['t.csv', ';', Buffer.from('sep=;\nName;é\nMARKER;1,5', 'latin1')],
    ['t.tsv', '\t', 'Name\té\nMARKER\t1,5\n'],
  ])('reads %s with %j however it was saved', async (name, delimiter, content) => {
    expect((await rewrite(profile, name, content)).text).toBe(`é${delimiter}site\n1,5${delimiter}A\n`);
  });

  it('leaves missing values, and warns when it guesses the encoding', async () => {
    const { text, warnings } = await rewrite(
      profile,
      't.csv',
      Buffer.from('date,site\nn/a,é\n2020/03/01,x', 'latin1'),
    );
    expect(text).toBe('date,site\nn/a,A\n2020/02/29,A\n');
    expect(warnings).toContainEqual(expect.stringContaining('Windows-1252'));
  });

  it('never takes a row of data for the header', async () => {
    const { text } = await rewrite(profile, 't.csv', 'name;a;b\nMARKER;to update;1,5 to validate\n');
    expect(text).toBe('a;b;site\nto update;1,5 to validate;A\n');
  });

  it.each([
    ['a,b\nMARKER,1', 'none of the columns'],
    ['name,b\nONE,MARKER,1', 'Line 2 has 3 cells'],
    ['a,name,b\nMARKER,1', 'Line 2 has 2 cells'],
    ['name,b\n"MARKER,1', 'never closed'],
    ['date\n01/02/2020', /\.\*date on line 2.*"date-format"/],
  ])('fails on %j', async (table, message) => {
    const error = await rewrite(profile, 't.csv', table).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(DeidError);
    expect(error.message).toMatch(message);
    expect(error.message).not.toMatch(/MARKER|2020/);
  });

  it("takes each row's code and shift from the lookup table", async () => {
    const shifted = 'csv:\n  date-increment: {{ shift }}\n  fields: [{name: day, increment-date: true}]';
    const trial = { lookupTable: 'PatientID,code,shift\na,S1,1\nb,S2,2' };
    const { text } = await rewrite(shifted, 't.csv', 'PatientID,day\nb,2020-01-01\na,2020-01-01', trial);
    expect(text).toBe('PatientID,day\nS2,2020-01-03\nS1,2020-01-02\n');
    await expect(rewrite(shifted, 't.csv', 'PatientID,day\nc,', trial)).rejects.toMatchObject({
      code: 'unlisted-patient',
    });
  });

  it('covers only the names that its filter matches', async () => {
    const filtered = { csv: { 'file-filter': 'visit?.[ct]xt', fields: fields.slice(0, 1) } };
    expect((await rewrite(filtered, 'Visit1.txt', 'name,a\nx,1')).text).toBe('a\n1\n');
    expect((await rewrite(filtered, 'other.csv', 'name,a\nx,1')).outcome).toBe('uncovered');
  });
});

describe('JSON', () => {
  const json = async (fields, content) =>
    (await rewrite({ json: { 'date-increment': 1, fields } }, 'a.json', content)).text.replace(/\s/g, '');

  it.each([
    [{ name: 'a.b', remove: true }, '{"A":{"b":1,"b":2,"c":3},"a.b":4}', '{"A":{"c":3}}'],
    [{ name: 'l.1.x', remove: true }, '{"l":[{"x":1},{"x":2}]}', '{"l":[{"x":1},{}]}'],
    [{ name: 'l.*.x', 'replace-with': '5' }, '{"l":[{"x":1},{}]}', '{"l":[{"x":"5"},{}]}'],
    [{ name: 'l.x', remove: true }, '[{"l":[{"x":1}]}]', '[{"l":[{}]}]'],
    [{ name: 'n.m', 'replace-with': 5 }, '{}', '{"n":{"m":5}}'],
    [{ name: 'ids', hash: true, 'hash-digits': 4 }, '{"ids":["007",null,""]}', '{"ids":["629f",null,""]}'],
    [
      { regex: 'when', 'increment-datetime': true },
      '{"when":{"a":"2020-01-31T10:00:00.5Z"}}',
      '{"when":{"a":"2020-02-01T10:00:00.5Z"}}',
    ],
    [
      { name: 'x' },
      '{"2":12345678901234567890,"1":1.0,"__proto__":"\\""}',
      '{"2":12345678901234567890,"1":1.0,"__proto__":"\\""}',
    ],
  ])('%j on %s', async (field, content, expected) => expect(await json([field], content)).toBe(expected));

  it.each([
    ['{"a": MARKER}', 'It is not valid JSON.'],
    ['{"a": {"b": "MARKER"}}', 'a: "hash" cannot apply to an object. Name its keys.'],
    [`${'['.repeat(300)}${']'.repeat(300)}`, 'It is nested more than 200 deep.'],
  ])('fails with a clear message (%#)', async (content, message) => {
    await expect(json([{ name: 'a', hash: true }], content)).rejects.toThrow(new DeidError(message));
  });
});

describe('under a built-in profile', () => {
  const research = (kind, ...fields) => ({ extends: 'research', [kind]: { fields } });
  const GRADE = { name: 'grade', keep: true };
  const TABLE = 'PatientID,grade,scan_date,note,volume\n0077120,1,2023-09-15,Ines anxious,1234.56789\n';
  const reasonOf = (promise) => promise.then(String, ({ code, message }) => `${code}: ${message}`);

  it('holds a table for the columns that no field names, and shows no value', async () => {
    const reason = await reasonOf(rewrite(research('csv', GRADE), 't.csv', TABLE));
    expect(reason).toMatch(
      /^identifier-remains: .*column "scan_date" \(a date\), column "note" \(a .*"keep"/,
    );
    expect(reason).not.toMatch(/Ines|2023|volume|PatientID/);
    expect((await rewrite({ csv: { fields: [GRADE] } }, 't.csv', TABLE)).text).toBe(TABLE);
  });

  it.each([
    ['note', 'call 617-555-0143'],
    ['note', 'vantongeren'],
    ['visit', '20230915'],
    ['record', '4821337'],
    ['last_name', 'White'],
    ['age', '94'],
    ['John Smith', '1'],
  ])('holds %s: %s', async (column, value) => {
    const table = `grade,${column}\n1,${value}\n`;
    expect(await reasonOf(rewrite(research('csv', GRADE), 't.csv', table))).toMatch(/^identifier-remains/);
    expect((await rewrite(research('csv', { name: column, keep: true }), 't.csv', table)).text).toBe(table);
  });

  it('writes study codes, measurements and ordinary words', async () => {
    const table = 'Subject,grade,age,sex,side,WOMAC,note\nKNEE001,3,64,F,left,27.31,medial meniscus tear\n';
    const lookupTable = 'PatientID,StudyCode\n1,KNEE001\n';
    expect((await rewrite(research('csv', GRADE), 't.csv', table, { lookupTable })).text).toBe(table);
  });

  it('holds JSON for values and keys at any depth, but not inside what a field keeps', async () => {
    const json = JSON.stringify({ visits: [{ day: '2023-09-15' }], by: { '0048213377': { grade: 1 } } });
    const reason = await reasonOf(rewrite(research('json', GRADE), 't.json', json));
    expect(reason).toContain('"visits.*.day" (a date), a key at "by.*"');
    const kept = research('json', { name: 'visits', keep: true }, { name: 'by', keep: true });
    expect(JSON.parse((await rewrite(kept, 't.json', json)).text)).toEqual(JSON.parse(json));
  });

  it.each([undefined, 'PatientID,StudyCode\n0077120,S4\n'])(
    "gives a row the code and the shift of the patient's images, with the lookup table %j",
    async (lookupTable) => {
      const fields = [
        { name: 'scan_date', 'increment-date': true },
        { name: 'note', remove: true },
      ];
      const profile = { ...research('csv', ...fields), json: { fields }, dicom: { salt: 'pepper' } };
      const { dataSet } = await run(
        profile,
        { PatientID: '0077120', StudyDate: '20230915' },
        { lookupTable },
      );
      const [PatientID, scan_date] = [dataSet.text('PatientID'), dataSet.text('StudyDate')];
      const { text } = await rewrite(profile, 't.csv', TABLE, { lookupTable });
      expect(text.replaceAll('-', '')).toContain(`\n${PatientID},1,${scan_date},`);
      const json = await rewrite(profile, 't.json', '{"PatientID":"0077120","scan_date":"20230915"}', {
        lookupTable,
      });
      expect(JSON.parse(json.text)).toEqual({ PatientID, scan_date });
      await expect(rewrite(profile, 't.csv', 'scan_date\n2023-09-15\n')).rejects.toThrow('no PatientID');
    },
  );

  it('still needs an increment where the images are not shifted', () => {
    const csv = { fields: [{ name: 'day', 'increment-date': true }] };
    expect(() => engine({ extends: 'basic', csv })).toThrow('needs "date-increment"');
  });
});
