import fc from 'fast-check';
import { header, workbook } from '../../../../../test/support/dataset-workbooks';
import { loadProfile, LookupTable, ProfileError, readLookupWorkbook, validateLookupTable } from '..';
import { engine, run } from '../spec-support';

const PROFILE = `dicom:
  date-increment: {{ SHIFT }}
  fields:
    - name: StudyDate
      increment-date: true
    - name: StudyID
      replace-with: {{ Site }}-{{code}}
`;
const PATIENT = { PatientID: '007', PatientName: 'MARKER', StudyDate: '20200110' };

it.each([
  'PatientID,Code,Shift,Site\n007,S1,-1.5,"a: b"\n7,S2,0,x',
  '\uFEFFEnrolment list;;\r\n\r\npatient id;SITE;shift;CODE\r\n;;;\r\n 007 ;a: b;-1,5;S1\r\n',
  'Site\tShift\tCode\tPatientID\na: b\t-1.5\tS1\t007\na: b\t-1.5\tS1\t007',
])('fills the profile from %j', async (lookupTable) => {
  const { json } = await run(PROFILE, PATIENT, { lookupTable });
  expect(json).toMatchObject({ PatientID: 'S1', StudyDate: '20200108', StudyID: 'a: b-S1' });
});

it('gives the study code in place of the pseudonym, and holds a patient who is not listed', async () => {
  const lookupTable = 'PatientID,PatientName,Alias\n007,MARKER,S1';
  expect((await run('extends: basic', PATIENT, { lookupTable })).json).toMatchObject({
    PatientID: 'S1',
    PatientName: 'S1',
  });
  for (const PatientID of ['7', undefined])
    await expect(run('extends: basic', { PatientID }, { lookupTable })).rejects.toMatchObject({
      code: 'unlisted-patient',
    });
});

it('says when a spreadsheet may have dropped leading zeros', async () => {
  await expect(run('dicom:', PATIENT, { lookupTable: 'PatientID,Code\n7,S1' })).rejects.toThrow(
    'leading zeros',
  );
});

it('needs a table for its placeholders', () => expect(() => engine(PROFILE)).toThrow(ProfileError));

it.each([
  ['Patient,Code\nMARKER,S1', 'No column is named PatientID'],
  [
    'PatientID,Code,Shift,Sites\nMARKER,S1,1,a',
    ':1: No column fills {{ Site }} of the profile. Did you mean "Sites"?',
  ],
  ['PatientID,Code,Shift,Site\nMARKER,,1,a', ':2: This row has no study code'],
  ['PatientID,Code,Shift,Site\nMARKER,S1,1,a\n\nMARKER,S2,1,a', ':4: Line 2 has the same PatientID'],
  ['PatientID,Code,Shift,Site\nx,S1,MARKER,a', ':2: This row does not fit line 2 of the profile'],
  ['PatientID,Code,Shift,Site\nMARKER,S1,1,5,a', ':2: This row has more cells'],
  ['PatientID,Code,Shift,Site\n1.23E+11,S1,1,a', 'A spreadsheet has rounded'],
  ['PatientID,Code,Shift,Site\n"MARKER,S1,1,a', ':2: A quote is opened'],
  ['PatientID,Code,Shift,Site\n', 'lists no patient'],
])('refuses %j', (table, message) => {
  const validate = () => validateLookupTable(loadProfile(PROFILE), table);
  expect(validate).toThrow(message);
  expect(validate).not.toThrow('MARKER');
});

describe('with an issuer column', () => {
  const TABLE = 'MRN,Issuer,Alias,Remark\n007,South,S10,\n007,North,S9,\n8,North,S3,\n9,,S4,';
  const written = async (lookupTable, PatientID, IssuerOfPatientID) => {
    const { json } = await run(
      'extends: research',
      { ...PATIENT, PatientID, IssuerOfPatientID },
      { lookupTable },
    );
    return [json.PatientID, json.StudyDate];
  };

  it('gives namesakes their own codes and shifts, and the first the shift that it had alone', async () => {
    const [north, south] = [await written(TABLE, '007', 'NORTH'), await written(TABLE, '007', 'South')];
    expect(north).toEqual(await written('PatientID,Code\n007,S9', '007', 'NORTH'));
    expect(south[0]).toBe('S10');
    expect(south[1]).not.toBe(north[1]);
  });

  it('overlooks a missing issuer unless that leaves a choice', async () => {
    expect([(await written(TABLE, '8'))[0], (await written(TABLE, '9', 'East'))[0]]).toEqual(['S3', 'S4']);
    await expect(written(TABLE, '007')).rejects.toThrow('several issuers');
    await expect(written(TABLE, '8', 'South')).rejects.toThrow('another issuer');
  });

  it('says what it read', () =>
    expect(validateLookupTable(loadProfile('extends: basic'), TABLE)).toEqual({
      patients: 4,
      columns: {
        patient_id: 'MRN',
        issuer: 'Issuer',
        study_code: 'Alias',
        placeholders: [],
        unused: ['Remark'],
      },
    }));

  it("keeps everyone else's code and draws when rows leave or are sorted", () => {
    const profile = loadProfile('extends: basic');
    const row = fc.tuple(fc.constantFrom('1', '2', '"a,b"'), fc.constantFrom('', 'x', 'y', 'z'));
    const people = (rows) => rows.map((each) => [each.patientId, each.studyCode, each.person].join()).sort();
    const tableOf = (lines) => new LookupTable(profile, ['PatientID,Issuer,Code', ...lines].join('\n'));
    fc.assert(
      fc.property(fc.uniqueArray(row, { selector: String }), fc.nat(), (rows, mask) => {
        const lines = rows.map((cells, at) => `${cells},S${at}`);
        const table = tableOf(lines);
        expect(people(tableOf(lines.toReversed()).rows)).toEqual(people(table.rows));
        const leaving = table.rows.filter((_, at) => (mask >> at) & 1);
        expect(people(new LookupTable(profile, table.without(leaving)).rows)).toEqual(
          people(table.rows.filter((each) => !leaving.includes(each))),
        );
      }),
      { seed: 17 },
    );
  });
});

describe('in a workbook', () => {
  const HEADER = header('Patient ID', 'Code', 'Note');
  const text = (value) => `<c t="inlineStr"><is><t>${value}</t></is></c>`;
  const read = async (sheets) => readLookupWorkbook(loadProfile('extends: basic'), await workbook(sheets));

  it('reads the sheet that has the table, as it is shown', async () => {
    const { text: csv, notes } = await read({
      Visits: header('PatientID', 'Day'),
      Codes: `${header('Enrolment')}${HEADER}
        <row r="4"><c s="1"><v>7</v></c><c s="4"><v>12</v></c><c t="e"><v>#N/A</v></c>${text('aside')}</row>
        <row><c><v>123456789012345</v></c><c t="str"><f>A1</f><v>S,2</v></c><c s="2"><v>43831</v></c></row>`,
    });
    expect(csv).toBe('\nPatient ID,Code,Note\n\n007,S-012,\n123456789012345,"S,2",2020-01-01\n');
    expect(notes[0]).toContain('"Codes"');
  });

  it.each([
    [
      { A: `${HEADER}<row><c><v>1234567890123450000</v></c>${text('S1')}</row>` },
      ':2: Its "Patient ID" is a number',
    ],
    [
      { A: `${HEADER}<row><c s="2"><v>43831</v></c>${text('S1')}</row>` },
      ':2: A spreadsheet has made a date',
    ],
    [{ A: `${HEADER}<row>${text('1')}<c><f>A1</f></c></row>` }, 'never calculated'],
    [{ A: `${HEADER}<row r="99999999999">${text('1')}${text('S1')}</row>` }, 'more than 1,000,000 lines'],
    [{ A: HEADER, B: HEADER }, 'More than one sheet could be the table: "A", "B"'],
    [{ A: header('a', 'b'), Key: HEADER }, 'The sheet "Key" is hidden'],
  ])('refuses what it cannot be sure of (%#)', (sheets, message) =>
    expect(read(sheets)).rejects.toThrow(message),
  );

  it('refuses an .xls', () =>
    expect(
      readLookupWorkbook(loadProfile('extends: basic'), Buffer.from('d0cf11e0a1b11ae1', 'hex')),
    ).rejects.toThrow('old .xls'));
});
