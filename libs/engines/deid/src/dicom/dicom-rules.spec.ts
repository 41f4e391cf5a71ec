import { buildDicom } from '@larmor/dicom';
import { DeidError } from '../errors';
import { run } from '../spec-support';
import { containsIdentifier } from './term-search';

const fields = (...list) => ({ dicom: { fields: list } });
const UID = '1.2.840.99999.7.20200102.55';

it.each([
  [undefined, '20200102', '20200402', '091D'],
  ['M', '20200102', '20200402', '003M'],
  ['D', '20100102', '20200101', '119M'],
  ['M', '19200102', '20200101', '099Y'],
  ['Y', '20000229', '20210228', '020Y'],
])('computes the age in %s from %s and %s', async (units, PatientBirthDate, SeriesDate, expected) => {
  const settings = { 'patient-age-from-birthdate': true, 'patient-age-units': units };
  const profile = { dicom: { ...settings, fields: [{ name: 'PatientBirthDate', remove: true }] } };
  expect((await run(profile, { PatientBirthDate, SeriesDate, PatientAge: '001D' })).json.PatientAge).toBe(
    expected,
  );
});

it('leaves the age, with a warning, when a date is missing', async () => {
  const { json, warnings } = await run(
    { dicom: { 'patient-age-from-birthdate': true } },
    { PatientAge: '040Y' },
  );
  expect([json.PatientAge, warnings]).toEqual(['040Y', [expect.stringContaining('not computed')]]);
});

it.each([{ hashuid: true }, { remove: true }, { 'replace-with': '' }])(
  'leaves the UID in neither the meta, the preamble nor the name after %j',
  async (action) => {
    const source = buildDicom({ SOPInstanceUID: UID, Modality: 'CT' });
    source.write(UID);
    const { bytes, meta, name } = await run(fields({ name: 'SOPInstanceUID', ...action }), source);
    expect(bytes.includes('20200102')).toBe(false);
    expect(bytes.subarray(0, 128)).toEqual(Buffer.alloc(128));
    expect(name).toMatch(/^1\.2\.840\.99999(\.\d{6}){6}\.55\.CT\.dcm$/);
    expect(name).toBe(`${meta.text('MediaStorageSOPInstanceUID')}.CT.dcm`);
  },
);

it('hashes a UID that only the file meta has', async () => {
  const source = buildDicom({ MediaStorageSOPInstanceUID: UID, Modality: 'CT' });
  const { bytes, name } = await run(fields({ name: 'SOPInstanceUID', hashuid: true }), source);
  expect(name + bytes.toString('latin1')).not.toContain('20200102');
});

it('changes the file meta by name, but never the transfer syntax', async () => {
  const profile = fields({ name: '(0002, 0016)', remove: true }, { name: 'TransferSyntaxUID', remove: true });
  const { meta, warnings } = await run(
    profile,
    { SourceApplicationEntityTitle: 'MARKER' },
    { transferSyntax: '1.2.840.10008.1.2.5' },
  );
  expect([meta.get('00020016'), meta.text('TransferSyntaxUID')]).toEqual([undefined, '1.2.840.10008.1.2.5']);
  expect(warnings).toEqual([expect.stringContaining('TransferSyntaxUID')]);
});

it('never writes a DICOMDIR, or DICOM under a profile for tables only', async () => {
  await expect(run('dicom:', { DirectoryRecordSequence: [{ PatientName: 'MARKER' }] })).rejects.toThrow(
    'DICOMDIR',
  );
  await expect(run('csv:', { PatientName: 'MARKER' })).rejects.toThrow(DeidError);
});

it('says where an identifier is left, and which ones it changed', async () => {
  const identity = {
    PatientName: 'PHANTOM^ONE',
    PatientID: 'MRN4711',
    PatientBirthDate: '19700304',
    AccessionNumber: 'A-99',
  };
  const left = {
    StudyDescription: 'head of phantom',
    SeriesDescription: 'bone',
    ContentSequence: [{ TextValue: 'born 04.03.1970, a99' }],
    '00091001': Buffer.from('\x01\x02mrn4711\0'),
  };
  const profile = fields(...Object.keys(identity).map((name) => ({ name, remove: true })));
  const { warnings, changedIdentifiers } = await run(profile, { ...identity, ...left });
  expect(warnings).toEqual([
    'The original patient name still occurs in StudyDescription (0008,1030).',
    'The original patient ID still occurs in (0009,1001).',
    'The original birth date still occurs in TextValue (0040,A160).',
    'The original accession number still occurs in TextValue (0040,A160).',
  ]);
  expect(changedIdentifiers).toEqual(['PHANTOM^ONE', 'MRN4711', '19700304']);
});

it.each([
  ['fantome_visit1', true],
  ['scans/ONE-2.zip', true],
  ['sub-P17', true],
  ['1970-03-04', true],
  ['模型様', true],
  ['bone', false],
  ['sub-P170', false],
  ['visit1', false],
])('containsIdentifier(%s) is %s', (text, expected) => {
  expect(containsIdentifier(text, ['FANTÔME^ONE=模型^一', 'P17', '19700304'])).toBe(expected);
});

describe('burned-in', () => {
  const PDF = {
    SOPClassUID: '1.2.840.10008.5.1.4.1.1.104.1',
    EncapsulatedDocument: Buffer.from('%PDF-MARKER '),
  };

  it.each([{ BurnedInAnnotation: 'YES' }, PDF])(
    'holds under basic and when asked, until released',
    async (elements) => {
      for (const profile of ['extends: basic', 'dicom: {burned-in: hold}']) {
        await expect(run(profile, elements)).rejects.toMatchObject({ code: 'burned-in' });
        const { dataSet } = await run(profile, elements, { releaseBurnedIn: true });
        expect(dataSet.get('EncapsulatedDocument')?.bytes).toEqual(elements.EncapsulatedDocument);
      }
      expect((await run('dicom:', elements)).warnings).toEqual([]);
    },
  );

  it('replaces a document that nobody has looked at', async () => {
    expect((await run('extends: basic\nburned-in: keep', PDF)).bytes.includes('MARKER')).toBe(false);
  });

  it.each(['7', '7.4', '6.1', '3.1'])('warns of class %s', async (suffix) => {
    const { warnings } = await run('extends: basic', { SOPClassUID: `1.2.840.10008.5.1.4.1.1.${suffix}` });
    expect(warnings).toEqual([expect.stringContaining('text in their pixels')]);
  });
});
