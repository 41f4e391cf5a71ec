import { verdictInWords } from './report';
import { scanForEvidence } from './scan';
import { concernsOf, deidentify, image, itemsOf, scan } from './spec-support';

const LEAKY = {
  a: image({
    InstitutionName: 'Harrowgate General Hospital',
    StationName: 'MRC35062',
    PatientAge: '094Y',
    PatientAddress: '12 Larch Road',
    ImageComments: 'called daughter on 617-555-0143',
    RequestAttributesSequence: [{ ScheduledProtocolCodeSequence: [{ PersonName: 'Okonkwo^Ada' }] }],
    '00090010': 'VENDOR',
    '00091001': 'ward note',
  }),
};
const WEAK = { fields: [{ name: 'AccessionNumber', remove: true }] };
const shifting = (days) => ({
  extends: 'basic',
  'date-increment': days,
  fields: [
    ...['StudyDate', 'SeriesDate'].map((name) => ({ name, 'increment-date': true })),
    // As with a profile that has no "extends".
    ...['LongitudinalTemporalInformationModified', 'DeidentificationMethodCodeSequence'].map((name) => ({
      name,
      remove: true,
    })),
  ],
});

describe.each([
  ['alone', undefined],
  ['against the source', LEAKY],
])('%s', (_, source) => {
  test.each(['basic', 'research'])('the output of %s has no finding', async (name) => {
    const report = await scan(await deidentify(LEAKY, { extends: name }), source);
    expect(concernsOf(report)).toEqual([]);
    expect(report.profiles).toMatchObject([
      { known_from: 'file', name: expect.stringContaining('Larmor'), files: 1 },
    ]);
  });

  test('all that a weak profile leaves is a finding', async () => {
    const report = await scan(await deidentify(LEAKY, WEAK), source);
    expect(report.verdict).toBe('findings');
    expect(concernsOf(report)).toEqual(
      expect.arrayContaining([
        ...[
          'name PatientName',
          'name PersonName',
          'id PatientID',
          'birth-date PatientBirthDate',
          'date StudyDate',
        ],
        ...['institution InstitutionName', 'device StationName', 'age PatientAge', 'contact PatientAddress'],
        ...['uid StudyInstanceUID', 'uid MediaStorageSOPInstanceUID', 'private (0009,"VENDOR",xx)'],
        expect.stringMatching(/ ImageComments$/),
      ]),
    );
  });

  test.each([
    ['PatientID', 'id PatientID'],
    ['PatientBirthDate', 'birth-date PatientBirthDate'],
    ['StudyDate', 'date StudyDate'],
    ['StudyInstanceUID', 'uid StudyInstanceUID'],
    ['InstitutionName', 'institution InstitutionName'],
  ])('one kept %s is found under the record of a built-in profile', async (name, concern) => {
    const output = await deidentify(LEAKY, { extends: 'research', fields: [{ name, keep: true }] });
    // A file that keeps one date no longer records that the others were shifted.
    expect(
      concernsOf(await scan(output, source)).filter((each) => source || each !== 'date SeriesDate'),
    ).toEqual([concern]);
  });
});

test('a word that no list knows is a finding in text that was not cleaned, unless the profile keeps it', async () => {
  const source = { a: image({ ImageComments: 'liver, qwixlathorp' }) };
  const uncleaned = await deidentify(source, { extends: 'research', fields: [{ name: 'ImageComments' }] });
  expect(concernsOf(await scan(uncleaned))).toEqual(['words ImageComments']);
  const kept = await scan(await deidentify(source, { extends: 'research', 'keep-words': ['qwixlathorp'] }));
  expect([concernsOf(kept), concernsOf(kept, 'look')]).toEqual([[], ['words ImageComments']]);
});

test('a shift that no file records is a finding, until the source or the site confirms it', async () => {
  const output = await deidentify(LEAKY, shifting(-40));
  expect(concernsOf(await scan(output))).toEqual(['date SeriesDate', 'date StudyDate']);
  expect(concernsOf(await scan(output, LEAKY))).toEqual([]);

  const profile = { id: 'p', name: 'ours', version: 3, text: JSON.stringify({ dicom: shifting(-40) }) };
  const report = await scanForEvidence(itemsOf(output, { profile }), { target: 'project' });
  expect(concernsOf(report)).toEqual([]);
  expect(report.profiles).toMatchObject([{ known_from: 'site', name: 'ours', version: 3 }]);
  expect(report.treatments).toContainEqual({
    name: 'StudyDate',
    files: 1,
    declared: ['shifted'],
    observed: null,
  });
});

test.each([
  ['their pixels differ', {}],
  ['their pixels are the same', { PixelData: Buffer.alloc(16) }],
])("a date that is shifted onto another patient's is no finding when %s", async (_, shared) => {
  const on = (day) => ({ ...shared, StudyDate: day, SeriesDate: day, PatientID: `ID${day}77` });
  const source = { a: image(on('20210304'), 1), b: image(on('20210314'), 2) };
  expect(concernsOf(await scan(await deidentify(source, shifting(-10)), source))).toEqual([]);
  const kept = await deidentify(source, { extends: 'basic', options: ['retain-full-dates'] });
  expect(concernsOf(await scan(kept, source))).toEqual(['date SeriesDate', 'date StudyDate']);
});

test('a comparison says what happened to each element', async () => {
  const { treatments } = await scan(await deidentify(LEAKY, { extends: 'research' }), LEAKY);
  const observed = Object.fromEntries(treatments.map(({ name, observed }) => [name, observed]));
  expect(observed).toMatchObject({
    PatientName: 'changed',
    PatientBirthDate: 'emptied',
    PatientAddress: 'removed',
    SeriesDescription: 'kept',
    StudyDate: 'changed',
    DeidentificationMethod: 'added',
    AccessionNumber: 'not in the source',
  });
});

test('the wrong source vouches for nothing', async () => {
  const other = {
    a: image({ PatientName: 'Brandvold^Eskil', PatientID: 'X7719', StudyDate: '19990101' }, 2),
  };
  const report = await scan({ '1.dcm': image() }, other);
  expect(concernsOf(report)).toEqual(expect.arrayContaining(['name PatientName', 'date StudyDate']));
  expect(concernsOf(report, 'look')).toContain('coverage');
});

test('the preamble, the file meta, JPEG metadata and bytes after the last element are read', async () => {
  const { '0.dcm': clean } = await deidentify({ a: image() }, { extends: 'basic' });
  const marked = Buffer.concat([clean, Buffer.from('sent for Vantongeren')]);
  marked.write('Isolde Vantongeren');
  expect(concernsOf(await scan({ '1.dcm': marked }, { a: image() }))).toEqual([
    'source (after the last element)',
    'source (preamble)',
  ]);
  expect(concernsOf(await scan({ '1.dcm': image({ SourceApplicationEntityTitle: 'WARD7MR' }) }))).toContain(
    'device SourceApplicationEntityTitle',
  );
  const comment = Buffer.from('\xff\xd8\xff\xfe\0\x16Isolde Vantongeren  \xff\xd9', 'latin1');
  const header = (hex, length = 0) =>
    Buffer.concat([Buffer.from(hex, 'hex'), Buffer.from([length, 0, 0, 0])]);
  const pixels = [
    Buffer.from('e07f10004f420000ffffffff', 'hex'),
    header('feff00e0'),
    header('feff00e0', comment.length),
  ];
  const jpeg = Buffer.concat([image({ PixelData: undefined }), ...pixels, comment, header('feffdde0')]);
  expect(concernsOf(await scan({ '1.dcm': jpeg }, { a: image() }))).toContain('source (JPEG metadata)');
});

test('images and documents that may show text are listed, though pixels are not read', async () => {
  const source = {
    a: image({ BurnedInAnnotation: 'YES' }, 1),
    b: image({ SOPClassUID: '1.2.840.10008.5.1.4.1.1.6.1', Modality: 'US', BurnedInAnnotation: 'NO' }, 2),
    c: image({ EncapsulatedDocument: Buffer.from('%PDF-1.4 \0\x01'), PixelData: undefined }, 3),
  };
  const report = await scan(await deidentify(source, WEAK));
  expect(concernsOf(report)).toEqual(expect.arrayContaining(['burned-in BurnedInAnnotation', 'document']));
  expect(concernsOf(report, 'look')).toContain('burned-in Ultrasound');
  expect(report.coverage.pixels_read).toBe(false);
});

test('head scans are listed by series, without those that are too coarse', async () => {
  const source = {
    a: image({ BodyPartExamined: 'BRAIN', SeriesDescription: 't1_mprage', SeriesNumber: 5 }, 1),
    b: image({ BodyPartExamined: 'BRAIN', ScanningSequence: 'EP' }, 2),
    c: image({ BodyPartExamined: undefined, SeriesNumber: 7 }, 3),
    d: image({}, 4),
    e: image({ BodyPartExamined: undefined, StudyDescription: 'MRI KNEE' }, 5),
    f: image({ BodyPartExamined: undefined, StudyDescription: 'CT NECK CHEST', SeriesNumber: 8 }, 6),
  };
  const report = await scan(await deidentify(source, { extends: 'research' }));
  expect(report.verdict).toBe('needs-look');
  expect(report.head_scans.map(({ description }) => description)).toEqual([
    'MR series 5 · t1_mprage · BRAIN',
    'MR series 7 · sag pd fs',
    'MR series 8 · sag pd fs',
  ]);
});

test('what is declared agrees with what is found', async () => {
  const AnatomicRegionSequence = [{ CodeValue: '72696002', CodingSchemeDesignator: 'SCT' }];
  const source = {
    a: image({ TimezoneOffsetFromUTC: '+0100', InstitutionName: 'Harrowgate', AnatomicRegionSequence }),
  };
  const { treatments } = await scan(await deidentify(source, { extends: 'research' }), source);
  expect(Object.fromEntries(treatments.map((each) => [each.name, each]))).toMatchObject({
    TimezoneOffsetFromUTC: { observed: 'kept', declared: ['kept'] },
    InstitutionName: { observed: 'removed', declared: ['removed unless required'] },
    CodeValue: { observed: 'kept' },
  });
});

test('the verdict says when the source is itself de-identified', async () => {
  const cleaned = await deidentify(LEAKY, { extends: 'research' });
  expect(verdictInWords(await scan(cleaned, cleaned)).detail).toContain('itself de-identified (1 of 1 file)');
  expect(verdictInWords(await scan(cleaned, LEAKY)).detail).not.toContain('itself');
});
