import { Deidentifier, loadProfile } from '@larmor/deid';
import { bufferSource } from '@larmor/dicom';
import { createHash } from 'node:crypto';
import { instance, NORTH, SOUTH } from '../../../../../test/support/scans';
import { stageFile } from '../stage-unit';
import { PatientRecord } from './patient-record';
import { SightingReader } from './sighting';

const [SAME, ANOTHER] = [{ is: 'same' }, { is: 'another' }];
const BLANK = { PatientName: '', IssuerOfPatientID: '', PatientBirthDate: '', PatientSex: '' };
const key = (...parts) => createHash('sha256').update(JSON.stringify(parts)).digest('base64url');

/** Gives a function that stages a file, and says who it came out as or why it is held. */
function arrivals(profile = 'extends: research', lookupTable, record = new PatientRecord()) {
  const deidentifier = new Deidentifier(loadProfile(profile), { secret: Buffer.from('secret'), lookupTable });
  const reader = new SightingReader(key, deidentifier);
  const arrive = async (elements, decision) => {
    const whoIs = (_, header, listing) => record.admit(reader.read(header, listing), decision);
    const settings = { deidentifier, whoIs: decision === null ? undefined : whoIs };
    const result = await stageFile({ path: 'a' }, bufferSource(instance(elements)), settings, async () => {});
    if ('status' in result) return `${result.code}: ${result.reason}`;
    return ['PatientID', 'StudyDate'].map((keyword) => result.first.dataSet.text(keyword));
  };
  return Object.assign(arrive, { record });
}

it.each([
  [{ IssuerOfPatientID: 'SOUTH' }, 'issuer'],
  [{ PatientBirthDate: '19610424' }, 'birth date'],
  [{ PatientSex: 'M' }, 'sex'],
  [{ PatientName: 'Marrowby^Casimir' }, 'name'],
  [SOUTH, 'issuer, birth date, sex and name'],
])('holds a newcomer with %j, and names only what differs', async (elements, traits) => {
  const arrive = arrivals();
  await arrive(NORTH);
  expect(await arrive({ ...NORTH, ...elements })).toBe(
    `possibly-another-person: Its PatientID was first seen with another ${traits}, so it may be another person.`,
  );
});

it('gives the first person what the ID alone gives, whatever is empty or spelt otherwise', async () => {
  const arrive = arrivals();
  const alone = await arrive(NORTH, null);
  for (const elements of [
    BLANK,
    NORTH,
    BLANK,
    { PatientSex: 'O', PatientBirthDate: '19000101', IssuerOfPatientID: 'north' },
    { PatientName: 'P1', PatientBirthDate: '1961.04.23' },
  ])
    expect(await arrive({ ...NORTH, ...elements })).toEqual(alone);
});

it('learns what the first file left out', async () => {
  const arrive = arrivals();
  for (const PatientName of ['', 'Smith', 'Smith^J', 'Smith^John', 'Smith'])
    expect(await arrive({ PatientName })).toHaveLength(2);
  expect(await arrive({ PatientName: 'Smith^Jane' })).toMatch(/another name/);
});

it('gives another person a pseudonym and shift that follow from the key, and knows both from then on', async () => {
  const [arrive, elsewhere] = [arrivals(), arrivals()];
  const [north, south] = [await arrive(NORTH), await arrive(SOUTH, ANOTHER)];
  expect(south.filter((value) => north.includes(value))).toEqual([]);
  expect(await arrive({ ...SOUTH, study: 5, PatientName: 'MARROWBY^C', PatientSex: '' })).toEqual(south);
  expect(await arrive({ ...NORTH, study: 6 }, ANOTHER)).toEqual(north);
  await elsewhere(NORTH);
  await elsewhere({ PatientName: 'Third^Party', study: 3 }, ANOTHER);
  expect(await elsewhere(SOUTH, ANOTHER)).toEqual(south);
  expect(JSON.stringify(arrive.record.people)).not.toMatch(/quill|marrow|north|south|1961|1988/i);
});

it('remembers that two sets of traits are one person', async () => {
  const arrive = arrivals();
  const north = await arrive(NORTH);
  expect([await arrive(SOUTH, SAME), await arrive(SOUTH), await arrive(NORTH)]).toEqual([
    north,
    north,
    north,
  ]);
});

it('places a file that says too little by its study, and otherwise asks', async () => {
  const arrive = arrivals();
  const north = await arrive(NORTH);
  await arrive(SOUTH);
  expect(await arrive({ ...SOUTH, ...BLANK })).toMatch(/its study also has files/);
  const south = await arrive(SOUTH, ANOTHER);
  expect([await arrive({ ...NORTH, ...BLANK }), await arrive({ ...SOUTH, ...BLANK })]).toEqual([
    north,
    south,
  ]);

  const unknown = { ...BLANK, study: 9 };
  expect(await arrive(unknown)).toMatch(/choose between person 1 and person 2/);
  await expect(arrive(unknown, { ...SAME, person: 3 })).rejects.toThrow('There is no person 3');
  expect([await arrive(unknown, { ...SAME, person: 2 }), await arrive(unknown)]).toEqual([south, south]);
  expect(await arrive({ ...BLANK, study: 10 })).toMatch(/choose between/);
});

it.each(['{name: PatientID, hash: true}', '{name: PatientName, remove: true}'])(
  'sets another person apart under a profile with only %s',
  async (field) => {
    const arrive = arrivals(`dicom: {fields: [${field}]}`);
    const [[north], [south]] = [await arrive(NORTH), await arrive(SOUTH, ANOTHER)];
    expect(south).toMatch(new RegExp(`^${north}-[0-9A-F]{8}$`));
  },
);

describe('under a lookup table', () => {
  const BY_ISSUER = 'PatientID,IssuerOfPatientID,StudyCode\nP1,NORTH,S1\nP1,SOUTH,S2\n';

  it('holds nobody whom the table tells apart, and anyone else', async () => {
    const arrive = arrivals(undefined, BY_ISSUER);
    expect([await arrive(SOUTH), await arrive(NORTH)]).toEqual([
      await arrive(SOUTH, null),
      await arrive(NORTH, null),
    ]);
    const third = { ...SOUTH, IssuerOfPatientID: 'NORTH', study: 3 };
    expect(await arrive(third)).toMatch(/^possibly-another-person/);
    expect(await arrive(third, ANOTHER)).toMatch(/^possibly-another-person: Nothing was decided/);
  });

  it('records no other person whom no table could list, and so leaves the choice open', async () => {
    const arrive = arrivals(undefined, 'PatientID,StudyCode\nP1,S1\n');
    const [first, second] = [NORTH, SOUTH].map((each) => ({ ...each, IssuerOfPatientID: '' }));
    await arrive(first);
    expect(await arrive(second, ANOTHER)).toMatch(/Nothing was decided.*another PatientID or an issuer/);
    expect(arrive.record.people).toHaveLength(1);
    expect((await arrive(second, SAME))[0]).toBe('S1');
  });

  it("never gives another person the first one's study code", async () => {
    const arrive = arrivals(undefined, 'PatientID,StudyCode\nP1,S1\n');
    const north = await arrive(NORTH);
    expect(await arrive(SOUTH)).toMatch(/^possibly-another-person/);
    expect(await arrive(SOUTH, ANOTHER)).toMatch(/^unlisted-patient: .* a row with their issuer/);
    const later = arrivals(undefined, BY_ISSUER, arrive.record);
    expect([(await later(SOUTH))[0], await later(NORTH)]).toEqual(['S2', north]);
  });
});
