import { loadProfile, ProfileError, validateLookupTable } from '..';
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
