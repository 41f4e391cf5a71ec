import fc from 'fast-check';
import { createHash } from 'node:crypto';
import { DeidError } from '../errors';
import { DEFAULT_SETTINGS } from '../profile/settings';
import { changed, run } from '../spec-support';
import { hashUid } from './hash';

const sha = (text) => createHash('sha256').update(text).digest('hex');

describe('hash', () => {
  it('is SHA-256 of the salt and the unpadded value', async () => {
    expect(await changed('PatientID', 'ABC', { hash: true })).toBe(sha('ABC').slice(0, 16));
    expect(await changed('PatientID', 'ABC', { hash: true, salt: 'é', 'hash-digits': 7 })).toBe(
      sha('éABC').slice(0, 7),
    );
    expect(await changed('PatientID', '', { hash: true })).toBeUndefined();
  });

  it.each(['ISO_IR 192', '\\ISO 2022 IR 149'])(
    'gives one result for a name in %s',
    async (SpecificCharacterSet) => {
      const { json } = await run(
        { dicom: { fields: [{ name: 'PatientName', hash: true }] } },
        { SpecificCharacterSet, PatientName: '모형' },
      );
      expect(json.PatientName).toBe(sha('모형').slice(0, 16));
    },
  );

  it('fails on a private element that turns out to be binary', async () => {
    for (const vr of ['OB', 'UN', 'US'])
      await expect(changed('00091001', { vr, value: Buffer.of(1, 2) }, { hash: true })).rejects.toThrow(
        DeidError,
      );
  });
});

describe('hashuid', () => {
  const UID = '1.2.840.113619.6.283.4.983142589.7316.1300473420.841';
  const HASHED = '551726.420312.177022.222461.230571.501817';

  it.each([
    [{}, `1.2.840.113619.${HASHED}.841`],
    [{ 'uid-prefix-fields': 2, 'uid-suffix-fields': 2 }, `1.2.${HASHED}.473420.841`],
    [{ 'uid-numeric-name': '2.16.840.1' }, `2.16.840.1.${HASHED}.841`],
    [{ 'uid-prefix-fields': 7 }, `1.2.840.113619.6.283.4.${HASHED.slice(0, -4)}.841`],
  ])('with %j', async (settings, expected) => {
    expect(await changed('StudyInstanceUID', UID, { hashuid: true, ...settings })).toBe(expected);
  });

  it('takes each value, and warns when a text element overflows', async () => {
    expect(await changed('FailedSOPInstanceUIDList', [UID, UID], { hashuid: true })).toMatch(/^(.{60})\\\1$/);
    const { warnings } = await run(
      { dicom: { fields: [{ name: 'StudyID', hashuid: true }] } },
      { StudyID: '1.2.3.4.5' },
    );
    expect(warnings).toEqual(['The new value of StudyID (0020,0010) breaks the length of VR SH.']);
  });

  it.each([
    '2.25.329800735698586629295641978511506172918',
    '2.25.98765',
    '2.25.9876543210987654.1.2',
    'MARKER.1',
    '98765',
  ])('does not give %s away', (uid) =>
    expect(hashUid(uid, DEFAULT_SETTINGS)).not.toMatch(/329800735698|98765|MARKER/),
  );

  it('always gives a valid UID', () => {
    const uid = fc.oneof(
      fc.string(),
      fc.array(fc.stringMatching(/^\d{1,30}$/)).map((nodes) => nodes.join('.')),
    );
    const property = fc.property(uid, fc.nat(16), fc.nat(16), (text, uidPrefixFields, uidSuffixFields) => {
      const hashed = hashUid(text, { ...DEFAULT_SETTINGS, uidPrefixFields, uidSuffixFields });
      expect(hashed).toMatch(/^(?=.{18,64}$)(0|[1-9]\d*)(\.(0|[1-9]\d*))+$/);
    });
    fc.assert(property, { seed: 1, numRuns: 1000 });
  });
});

describe('date shifts', () => {
  const shift = (keyword, value, days, extra = {}) =>
    changed(keyword, value, {
      [keyword === 'AcquisitionDateTime' ? 'increment-datetime' : 'increment-date']: true,
      'date-increment': days,
      ...extra,
    });

  it.each([
    ['StudyDate', '20200301', -1, '20200229'],
    ['StudyDate', '2020.03.01', 1, '20200302'],
    ['StudyDate', '20200301', -0.5, '20200229'],
    ['StudyDate', '', 5, undefined],
    ['CalibrationDate', ['20200101', '', '20191231'], 1, '20200102\\\\20200101'],
    ['AcquisitionDateTime', '20200301180000.120-0500', 0.5, '20200302060000.120-0500'],
    ['AcquisitionDateTime', '2020030118', -17, '2020021318'],
    ['AcquisitionDateTime', '202003', -17, '202002'],
    ['AcquisitionDateTime', '2020+0100', -17, '2019+0100'],
  ])('%s %j by %d', async (keyword, value, days, expected) =>
    expect(await shift(keyword, value, days)).toBe(expected),
  );

  it.each([
    ['%d/%m/%Y', '28/02/2021', '02/03/2021'],
    ['%A, %B %d %y %I:%M %p', 'Sunday, February 28 21 12:05 AM', 'Tuesday, March 02 21 12:05 AM'],
    ['%Y-%j (%z) 100%%', '2020-366 (+0100) 100%', '2021-002 (+0100) 100%'],
    ['%x', '12/31/99', '01/02/00'],
  ])('reads and writes %s', async (format, value, expected) => {
    expect(await shift('StudyComments', value, 2, { 'date-format': format })).toBe(expected);
  });

  it.each([
    '20200230',
    '2020030',
    '201103',
    'yesterday',
    '20200101\\MARKER',
    '00000000',
    '99991231',
    '20200101-20200202',
  ])('fails on %s without printing it', async (value) => {
    const error = await shift('StudyDate', value, 1).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(DeidError);
    expect(error.message).toContain('StudyDate (0008,0020)');
    expect(error.message).not.toContain(value);
  });

  it('clamps to a date or an offset from today', async () => {
    expect(await shift('StudyDate', '20200101', 9, { 'datetime-max': '20200105' })).toBe('20200105');
    const year = Number(
      (await shift('PatientBirthDate', '18900101', 0, { 'datetime-min': '-80years' })).slice(0, 4),
    );
    expect(Math.abs(new Date().getUTCFullYear() - 80 - year)).toBeLessThanOrEqual(1);
  });

  it("jitters all of a patient's dates alike", async () => {
    const fields = ['StudyDate', 'SeriesDate'].map((name) => ({ name, 'increment-date': true }));
    const profile = { dicom: { 'jitter-date': true, 'jitter-unit': 'weeks', fields } };
    const dates = new Set();
    for (const PatientID of 'abcdefgh') {
      const { json } = await run(profile, { PatientID, StudyDate: '20200115', SeriesDate: '20200115' });
      expect(json.SeriesDate).toBe(json.StudyDate);
      expect(Math.abs(json.StudyDate - 20200115)).toBeLessThanOrEqual(14);
      dates.add(json.StudyDate);
    }
    expect(dates.size).toBeGreaterThan(3);
  });
});

describe('jitter', () => {
  const jittered = async (name, value, settings = {}, PatientID = 'a', secret = 'k') =>
    (
      await run(
        { dicom: { ...settings, fields: [{ name, jitter: true }] } },
        { PatientID, [name]: value },
        { secret },
      )
    ).dataSet.text(name);
  const overPatients = (name, value, settings) =>
    Promise.all([...'abcdefghijklmnopqrst'].map((id) => jittered(name, value, settings, id)));

  it('depends on the secret and the patient, and on nothing else', async () => {
    const first = await jittered('PatientWeight', 70);
    expect(await jittered('PatientWeight', 70)).toBe(first);
    expect(await jittered('PatientWeight', 70, {}, 'b')).not.toBe(first);
    expect(await jittered('PatientWeight', 70, {}, 'a', 'other')).not.toBe(first);
  });

  it('stays within the range and the VR', async () => {
    for (const text of await overPatients('PatientWeight', 70))
      expect(text).toMatch(/^(?=.{1,16}$)(68|69|70|71)\.\d+$/);
    expect(
      new Set(await overPatients('PatientWeight', 70, { 'jitter-type': 'int', 'jitter-range': 1 })),
    ).toEqual(new Set(['69', '70', '71']));
    expect(new Set(await overPatients('Rows', 1, { 'jitter-range': 1e12 }))).toEqual(new Set(['0', '65535']));
    expect(
      new Set(
        await overPatients('SeriesNumber', 5, { 'jitter-range': 1e6, 'jitter-min': 4, 'jitter-max': 6.5 }),
      ),
    ).toEqual(new Set(['4', '6']));
  });
});

describe('regex-sub', () => {
  const rule = {
    'input-regex': '(?P<site>\\w+) (?P<day>[\\d-]+)',
    output: '{site}_{day}_{PatientID}',
    groups: [
      { name: 'day', 'increment-date': true, 'date-increment': 1, 'date-format': '%Y-%m-%d' },
      { name: 'PatientID', hash: true },
    ],
  };
  const profile = {
    dicom: {
      fields: [
        { name: 'PatientID', remove: true },
        { name: 'StudyComments', 'regex-sub': [rule] },
      ],
    },
  };

  it('builds a value from groups and from original elements', async () => {
    const { json } = await run(profile, { PatientID: 'P1', StudyComments: 'north 2020-01-31 MARKER' });
    expect(json.StudyComments).toBe(`north_2020-02-01_${sha('P1').slice(0, 16)}`);
  });

  it('fails when nothing matches', async () => {
    await expect(run(profile, { StudyComments: '?' })).rejects.toThrow('matches no "input-regex"');
  });

  it('names a file from de-identified values, within one level', async () => {
    const filenames = [{ 'input-regex': '^IM(?P<n>\\d+)', output: '../{PatientID}_{n}.dcm' }];
    const named = (sourceName) =>
      run(
        { dicom: { filenames, fields: [{ name: 'PatientID', 'replace-with': 'S1' }] } },
        { PatientID: 'P1' },
        { sourceName },
      );
    expect((await named('a/IM07')).name).toBe('.._S1_07.dcm');
    expect(await named('other')).toMatchObject({
      name: '1.2.3.4.5.6.NA.dcm',
      warnings: [expect.stringContaining('default name')],
    });
  });
});
