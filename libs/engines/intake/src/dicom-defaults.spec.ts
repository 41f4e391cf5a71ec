import fc from 'fast-check';
import { dicomDefaults, fileTypeOf } from '.';
import { parseDicomTime } from './dicom-time';

const defaults = (elements) => dicomDefaults({ text: (keyword) => elements[keyword] });
const uids = { StudyInstanceUID: '1.2', SeriesInstanceUID: '1.2.3' };

it('reads each level from a full header', () => {
  expect(
    defaults({
      ...uids,
      PatientID: 'P1',
      PatientName: 'PHANTOM^ONE=x^y',
      PatientSex: 'F',
      PatientAge: '002Y',
      PatientWeight: '61.5',
      StudyDescription: 'Brain',
      StudyDate: '20240301',
      StudyTime: '0930',
      TimezoneOffsetFromUTC: '+0100',
      SeriesNumber: '4',
      SeriesDescription: 'T1',
      AcquisitionDateTime: '20240301094000.123456-0500',
    }),
  ).toEqual({
    subject: { label: 'P1', fields: { firstname: 'ONE', lastname: 'PHANTOM', sex: 'female' } },
    session: {
      label: 'Brain',
      fields: { uid: '1.2', timestamp: '2024-03-01T08:30:00.000Z', age: 63_115_200, weight: 61.5 },
    },
    acquisition: { label: '4 - T1', fields: { uid: '1.2.3', timestamp: '2024-03-01T14:40:00.123Z' } },
  });
});

it.each([
  [{ SeriesNumber: '2', ProtocolName: 'p', StudyDate: '2024.03.01' }, '2024-03-01T00:00:00', '2 - p'],
  [{ SeriesDate: '20240301', SeriesTime: '10:11:12', StudyDate: '20240230' }, '1.2', '2024-03-01T10:11:12'],
  [{ StudyDate: '19000101', AcquisitionDateTime: '19000101000000' }, '1.2', '1.2.3'],
  [{}, '1.2', '1.2.3'],
])('falls back through labels for %j', (elements, session, acquisition) => {
  expect(defaults({ ...uids, ...elements })).toMatchObject({
    session: { label: session },
    acquisition: { label: acquisition },
  });
});

it('gives a real instant or nothing, whatever the date and time hold', () => {
  const digits = fc.string({ unit: fc.constantFrom(...'0001123569.:+-', '2024', '01'), maxLength: 12 });
  const property = fc.property(digits, digits, digits, (date, time, zone) => {
    expect(parseDicomTime(date, time, zone)?.iso ?? '2000-01-01T00:00:00.000Z').toMatch(
      /^\d{4}-\d\d-\d\dT.*Z$/,
    );
  });
  fc.assert(property, { seed: 1, numRuns: 3000 });
});

it.each([
  ['a.DICOM.zip', 'dicom'],
  ['a.zip', 'archive'],
  ['a.nii.gz', 'nifti'],
  ['a.tsv.gz', 'tabular data'],
  ['P123.7', 'pfile'],
  ['a.yaml', 'source code'],
  ['README', undefined],
])('types %s by its longest suffix', (name, type) => {
  expect(fileTypeOf(name)).toBe(type);
});
