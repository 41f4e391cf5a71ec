import { bufferSource } from '@larmor/dicom';
import { buffer } from 'node:stream/consumers';
import { DeidError } from '../errors';
import { engine } from '../spec-support';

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
