import { TRANSFER_SYNTAX } from '@larmor/dicom';
import { run } from '../spec-support';

const PATIENT = { PatientName: 'Quillfeather^Ottoline', PatientID: 'ZX774411', StudyDate: '20230517' };
const OURS = 'Larmor PS3.15 basic profile';
const RESEARCH = ['113100', '113105', '113107', '113108', '113111'];

const code = (CodeValue, CodingSchemeDesignator = 'DCM', CodeMeaning = 'Clean') => ({
  CodeValue,
  CodingSchemeDesignator,
  CodeMeaning,
});
const earlier = (...values) => ({
  ...PATIENT,
  PatientIdentityRemoved: 'YES',
  DeidentificationMethodCodeSequence: values.map((value) => code(value)),
});
const codesOf = ({ json }) => json.DeidentificationMethodCodeSequence.map(({ CodeValue }) => CodeValue);
const withFields = (name, ...fields) => ({ extends: name, dicom: { fields } });

it('names clean-structured-content in a file that has such content', async () => {
  const report = await run('extends: research', { ...PATIENT, ContentSequence: [{ TextValue: 'liver' }] });
  expect(codesOf(report).toSorted()).toEqual([...RESEARCH, '113104'].sort());
});

describe('an earlier record', () => {
  it.each(Object.entries(TRANSFER_SYNTAX).filter(([name]) => /^(implicit|explicit)/.test(name)))(
    'is added to, once, in %s',
    async (_, transferSyntax) => {
      const source = { ...earlier('113102', '113102', '113101'), DeidentificationMethod: 'facewipe 1.2' };
      const first = await run('extends: research', source, { transferSyntax, undefinedLengths: true });
      expect(codesOf(first)).toEqual(['113102', '113101', ...RESEARCH]);
      expect(first.json.DeidentificationMethod.slice(0, 2)).toEqual(['facewipe 1.2', OURS]);

      const second = await run('extends: research', first.bytes);
      expect(codesOf(second)).toEqual(codesOf(first));
      expect(second.json.DeidentificationMethod).toEqual(first.json.DeidentificationMethod);
    },
  );

  it.each(['basic', 'research'])('is cleaned under %s', async (name) => {
    const result = await run(`extends: ${name}`, {
      ...PATIENT,
      DeidentificationMethod: ['defaced 2023-05-18', 'Quillfeather ZX774411'],
      DeidentificationMethodCodeSequence: [
        { ...code('D1', '99LAB', 'defaced Quillfeather'), PersonName: 'Quillfeather' },
      ],
    });
    expect(result.json.DeidentificationMethod.slice(0, 2)).toEqual(['defaced', OURS]);
    expect(codesOf(result)[0]).toBe('D1');
    expect(result.bytes.toString('latin1')).not.toMatch(/Quillfeather|ZX774411|2023-05/);
  });

  it.each([
    ['extends: basic', ['113105', '113106', '113108', '113110'], ['113105', '113100'], 'REMOVED'],
    ['extends: research', ['113106', '113109'], RESEARCH, 'MODIFIED'],
    ['extends: basic\noptions: [retain-full-dates]', ['113107'], ['113107', '113100'], 'MODIFIED'],
    ['extends: basic\noptions: [retain-full-dates]', ['113106'], ['113106', '113100'], 'UNMODIFIED'],
    ['extends: basic\noptions: [retain-uids]', ['113110', '113112'], ['113110', '113100'], 'REMOVED'],
  ])('under %j, of %j keeps what is still true', async (profile, before, after, dates) => {
    const result = await run(profile, earlier(...before));
    expect(codesOf(result)).toEqual(after);
    expect(result.json.LongitudinalTemporalInformationModified).toBe(dates);
  });

  it('loses the words for what is no longer retained', async () => {
    const { bytes } = await run('extends: research', {
      ...PATIENT,
      DeidentificationMethod: 'Retain Longitudinal Temporal Information Full Dates Option',
    });
    const { json } = await run('extends: basic', bytes);
    expect(json.DeidentificationMethod).toEqual([OURS, 'clean-descriptors']);
  });

  it('is replaced when it is no sequence', async () => {
    const DeidentificationMethodCodeSequence = { vr: 'LO', value: 'Quillfeather' };
    const result = await run('extends: basic', { ...PATIENT, DeidentificationMethodCodeSequence });
    expect(codesOf(result)).toEqual(['113100']);
    expect(result.bytes.includes('Quillfeather')).toBe(false);
  });
});

describe('a profile with exceptions', () => {
  const without = (...values) => RESEARCH.filter((value) => !values.includes(value));
  const source = {
    ...PATIENT,
    PatientBirthDate: '19610423',
    PatientAge: '062Y',
    StudyTime: '101500',
    SeriesDescription: 'knee',
    Manufacturer: 'Acme',
    '00090010': 'VENDOR',
    '00091001': 'x',
  };

  it.each([
    [{ name: 'PatientName' }, 'NO', without('113100')],
    [{ name: 'PatientBirthDate' }, 'NO', without('113100')],
    [{ regex: 'PatientI.', keep: true }, 'NO', without('113100')],
    [{ name: 'PatientID', 'replace-with': 'ZX774411' }, 'NO', without('113100')],
    [{ name: 'SeriesDescription' }, 'YES', without('113100', '113105')],
    [{ name: 'StudyDate' }, 'YES', without('113100', '113107')],
    [{ name: '(0009,"VENDOR",01)' }, 'YES', without('113100', '113111')],
    [{ name: 'PatientID', 'replace-with': 'S1' }, 'YES', RESEARCH],
    [{ name: 'AccessionNumber' }, 'YES', RESEARCH],
    [{ regex: 'StudyTime|PatientAge|Manufacturer', keep: true }, 'YES', RESEARCH],
  ])('with %j says %s, and claims only what holds', async (field, removed, codes) => {
    const result = await run(withFields('research', field), source);
    expect(result.json.PatientIdentityRemoved).toBe(removed);
    expect(codesOf(result)).toEqual(codes);
    expect(result.json.DeidentificationMethod[0]).toBe(
      codes.includes('113100') ? OURS : `${OURS}, with exceptions`,
    );
    expect(result.warnings.some((warning) => warning.startsWith('PatientIdentityRemoved is NO'))).toBe(
      removed === 'NO',
    );
  });

  it.each([
    [withFields('research', { name: 'StudyDate' }), 'UNMODIFIED'],
    [{ extends: 'research', dicom: { 'date-increment': 0 } }, 'UNMODIFIED'],
    [withFields('basic', { name: 'StudyDate', 'increment-date': true, 'date-increment': -9 }), 'MODIFIED'],
  ])('says what became of the dates under %j', async (profile, state) => {
    const result = await run(profile, source);
    expect(result.json.LongitudinalTemporalInformationModified).toBe(state);
    expect(codesOf(result)).not.toContain('113107');
  });

  it('takes a kept ID for a pseudonym only after an earlier use of the whole profile', async () => {
    const profile = withFields('basic', { name: 'PatientID' });
    expect((await run(profile, earlier('113100'))).json.PatientIdentityRemoved).toBe('YES');
    expect((await run(profile, earlier('113102'))).json.PatientIdentityRemoved).toBe('NO');
  });

  it('says NO of declared text that stays in the pixels', async () => {
    const { json } = await run('extends: basic\nburned-in: keep', {
      ...earlier('113100'),
      BurnedInAnnotation: 'YES',
    });
    expect(json.PatientIdentityRemoved).toBe('NO');
  });

  it('says NO of a file that was released with its ID in it', async () => {
    const { json } = await run(
      'extends: basic',
      { ...PATIENT, ContactURI: 'http://localhost/ZX774411' },
      { releaseIdentifiers: true },
    );
    expect(json.PatientIdentityRemoved).toBe('NO');
  });

  it('leaves the record to a field that names it', async () => {
    const profile = withFields(
      'basic',
      { name: 'StudyDate' },
      { name: 'DeidentificationMethod', 'replace-with': 'Ours' },
    );
    expect((await run(profile, source)).json.DeidentificationMethod).toBe('Ours');
  });
});
