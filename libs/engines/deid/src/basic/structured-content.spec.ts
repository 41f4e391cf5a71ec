import { run } from '../spec-support';
import { topicOfMeaning } from './content-concepts';

const PATIENT = { PatientName: 'Quillfeather^Ottoline', PatientID: 'ZX774411', StudyDate: '20230517' };
const CT_IMAGE = '1.2.840.10008.5.1.4.1.1.2';

const code = (CodeValue, CodeMeaning = 'Concept', CodingSchemeDesignator = 'DCM') => ({
  CodeValue,
  CodingSchemeDesignator,
  CodeMeaning,
});
const vendors = (meaning) => code('V1', meaning, '99VENDOR');
const item = (ValueType, concept, value) => ({ ValueType, ConceptNameCodeSequence: [concept], ...value });
const text = (concept, TextValue) => item('TEXT', concept, { TextValue });
const measured = (NumericValue, unit) => ({
  MeasurementUnitsCodeSequence: [code(unit, unit, 'UCUM')],
  NumericValue,
});
const number = (concept, value, unit, more = {}) =>
  item('NUM', concept, { MeasuredValueSequence: [{ ...measured(value, unit), ...more }] });
const only = (...options) => ({ extends: 'basic', options: ['clean-structured-content', ...options] });

async function cleaned(content, profile: object = { extends: 'research' }) {
  return (await run(profile, { ...PATIENT, ContentSequence: [content] })).json.ContentSequence[0];
}

it('keeps the tree, its codes, numbers and by-reference items', async () => {
  const ContentSequence = [
    item('CONTAINER', code('113819', 'CT Acquisition'), {
      ContentSequence: [
        number(code('113830', 'Mean CTDIvol'), 12.5, 'mGy', { FloatingPointValue: 12.5 }),
        item('CODE', code('123014', 'Target Region'), {
          ConceptCodeSequence: [code('1101761000', 'Liver', 'SCT')],
        }),
        item('CODE', vendors('Kernel'), { ConceptCodeSequence: [code('4410027', 'bone', '99VENDOR')] }),
        number(vendors('Dose to operator'), 0.2, 'mSv'),
        { RelationshipType: 'INFERRED FROM', ReferencedContentItemIdentifier: [1, 1, 1] },
      ],
    }),
  ];
  const { json, warnings } = await run('extends: research', { ...PATIENT, ContentSequence });
  expect(json.ContentSequence).toEqual((await run('dicom: {}', { ContentSequence })).json.ContentSequence);
  expect(warnings).toEqual([]);
});

it('shifts dates with the study, or gives them dummies, and never keeps a birth date', async () => {
  const ContentSequence = [
    item('DATETIME', code('113809'), { DateTime: '20230517101500' }),
    item('DATE', code('121031'), { Date: '19610423' }),
    item('TCOORD', code('121055'), { ReferencedDateTime: ['20230517101500', '20230517101600'] }),
  ];
  const { json } = await run('extends: research', { ...PATIENT, ContentSequence });
  expect(json.StudyDate).not.toBe('20230517');
  expect(json.ContentSequence).toMatchObject([
    { DateTime: `${json.StudyDate}101500` },
    { Date: '19000101' },
    {},
  ]);
  expect((await run(only(), { ContentSequence })).json.ContentSequence).toMatchObject([
    { DateTime: '19000101000000' },
    { Date: '19000101' },
    { ReferencedDateTime: ['19000101000000', '19000101000000'] },
  ]);
  expect((await cleaned(ContentSequence[1], only('retain-full-dates'))).Date).toBe('19000101');
});

it('maps UIDs as in the header, also those written as text', async () => {
  const UID = '1.2.826.0.1.99.7';
  const ContentSequence = [
    item('UIDREF', code('110180'), { UID }),
    text(vendors('Event'), UID),
    item('UIDREF', code('110181'), { UID: CT_IMAGE }),
  ];
  const { json } = await run('extends: research', { StudyInstanceUID: UID, ContentSequence });
  const mapped = json.StudyInstanceUID;
  expect(json.ContentSequence).toMatchObject([{ UID: mapped }, { TextValue: mapped }, { UID: CT_IMAGE }]);
  expect((await cleaned(ContentSequence[0], only('retain-uids'))).UID).toBe(UID);
});

it.each([
  ['a device observer name', text(code('121013'), 'knee'), 'retain-device-identity'],
  ['a serial number', text(code('113880'), 'knee'), 'retain-device-identity'],
  ['a device observer UID', item('UIDREF', code('121012'), { UID: '1.2.3.4711' }), 'retain-device-identity'],
  ["a vendor's station name", text(vendors('StationName'), 'knee'), 'retain-device-identity'],
  ['a location', text(code('121017'), 'knee'), 'retain-institution-identity'],
  ['an organization', text(code('121009'), 'knee'), 'retain-institution-identity'],
  ['an age', number(code('121033'), 4.711, 'a'), 'retain-patient-characteristics'],
  [
    'a sex',
    item('CODE', code('121032'), { ConceptCodeSequence: [code('F', 'knee')] }),
    'retain-patient-characteristics',
  ],
])('keeps %s only with its option', async (_, content, option) => {
  expect(JSON.stringify(await cleaned(content, only()))).not.toMatch(/knee|[."]4\.?711|:4\.711/);
  expect(JSON.stringify(await cleaned(content, only(option)))).toMatch(/knee|4\.?711/);
});

it.each([
  ['a person', item('PNAME', code('121008'), { PersonName: 'knee^knee' })],
  ['a subject ID', text(code('121030'), 'knee')],
  [
    'a subject ID as a code',
    item('CODE', code('121030'), { ConceptCodeSequence: [code('knee', 'knee', '99X')] }),
  ],
  ['an accession number', text(code('121022'), 'knee')],
  ["a vendor's operator", text(vendors("Operator's Name"), 'knee')],
  ["a vendor's record number", number(vendors('MRN'), 774412, '1')],
  [
    "a vendor's meaning",
    item('CODE', vendors('Reading'), { ConceptCodeSequence: [vendors('for Quillfeather')] }),
  ],
  [
    'an edited meaning',
    item('CODE', code('121071'), { ConceptCodeSequence: [code('1', 'Quillfeather', 'SCT')] }),
  ],
  [
    'an ID as a code',
    item('CODE', vendors('Reading'), { ConceptCodeSequence: [code('ZX774411', 'a', '99X')] }),
  ],
  ['a comment', text(code('121106'), 'Quillfeather ZX774411')],
])('never keeps %s', async (_, content) => {
  const profile = only(
    'retain-device-identity',
    'retain-institution-identity',
    'retain-patient-characteristics',
  );
  expect(JSON.stringify(await cleaned(content, profile))).not.toMatch(/knee|77441|Quillfeather/);
});

it('cleans other text, and keeps labels apart', async () => {
  expect((await cleaned(text(code('121071'), 'meniscal tear Quillfeather'), only())).TextValue).toBe(
    'meniscal tear',
  );
  const label = async (value) => (await cleaned(text(code('113832'), value))).TextValue;
  expect(await label('B')).toBe('B');
  expect(await label('SN 55101')).toMatch(/^[\dA-F]{16}$/);
  expect(await label('SN 55101')).not.toBe(await label('SN 55102'));
});

it.each([
  [code('121033'), 89, 'a', 89],
  [code('121033'), 97, 'a', 90],
  [code('121033'), 97, 'mo', 97],
  [code('111538'), 1164, 'mo', 1080],
  [vendors('Age at diagnosis'), 93.5, 'yr', 90],
  [code('18185-9', 'Gestational Age', 'LN'), 200, 'd', 200],
])('writes the age %j of %d %s as %d', async (concept, age, unit, expected) => {
  const [value] = (await cleaned(number(concept, age, unit, { FloatingPointValue: age })))
    .MeasuredValueSequence;
  expect([value.NumericValue, value.FloatingPointValue]).toEqual([
    expected,
    age === expected ? age : undefined,
  ]);
});

it("takes an item's identifier out of the other items", async () => {
  const comment = text(code('121106'), 'liver on CT07');
  const textOf = async (...ContentSequence) =>
    (await run(only(), { ContentSequence })).json.ContentSequence[0].TextValue;
  expect(await textOf(comment)).toBe('liver on CT07');
  expect(await textOf(comment, text(code('121013'), 'CT07'))).toBe('liver on');
});

it('keeps the maker, though an item names it as a responsible party', async () => {
  const { json } = await run(only(), {
    Manufacturer: 'Siemens',
    ContentSequence: [text(code('113724'), 'SIEMENS')],
  });
  expect(json.Manufacturer).toBe('Siemens');
});

it('drops an age over 89 that is written as text', async () => {
  expect((await cleaned(text(vendors('Patient Age'), '097Y'))).TextValue).toBe('ANONYMIZED');
});

it('cleans the acquisition context and the preparation of a specimen', async () => {
  const items = [
    text(code('121041'), 'knee'),
    item('NUMERIC', code('121033'), measured(97, 'a')),
    text(code('121106'), 'liver'),
  ];
  const source = {
    AcquisitionContextSequence: items,
    SpecimenDescriptionSequence: [
      { SpecimenPreparationSequence: [{ SpecimenPreparationStepContentItemSequence: items }] },
    ],
  };
  const { json } = await run('extends: research', source);
  const expected = [{ TextValue: 'ANONYMIZED' }, { NumericValue: 90 }, { TextValue: 'liver' }];
  expect(json.AcquisitionContextSequence).toMatchObject(expected);
  const [step] = json.SpecimenDescriptionSequence[0].SpecimenPreparationSequence;
  expect(step.SpecimenPreparationStepContentItemSequence).toMatchObject(expected);
  expect((await run('extends: basic', source)).dataSet.items('AcquisitionContextSequence')).toEqual([]);
});

it("keeps a key object selection's references under basic, and none of its text", async () => {
  const image = (await run('extends: basic', { SOPInstanceUID: '1.2.3.9' })).json;
  const ReferencedSOPSequence = [{ ReferencedSOPClassUID: CT_IMAGE, ReferencedSOPInstanceUID: '1.2.3.9' }];
  const { json } = await run('extends: basic', {
    SOPClassUID: '1.2.840.10008.5.1.4.1.1.88.59',
    ContentSequence: [text(code('113012'), 'knee'), { ValueType: 'IMAGE', ReferencedSOPSequence }],
  });
  expect(json.ContentSequence).toMatchObject([
    text(code('113012'), 'ANONYMIZED'),
    { ReferencedSOPSequence: [{ ReferencedSOPInstanceUID: image.SOPInstanceUID }] },
  ]);
});

it.each([
  [
    'identity',
    ['Patient ID', 'Referring Physician', 'Reviewed by', 'Accession #', 'Date of Birth', 'patient_name'],
  ],
  ['device', ['Tube serial number', 'Scanner ID', 'AE Title']],
  ['institution', ['Hospital', 'Institution Name', 'Exam room']],
  [
    undefined,
    ['Algorithm Name', 'Tracking Identifier', 'Physician Note', 'Birth weight', 'Image', 'Finding Site'],
  ],
  [undefined, ["Person Observer's Role in the Organization", 'Device Observer Model Name', 'Observer Type']],
])('takes these meanings for %s', (topic, meanings) => {
  expect(meanings.map(topicOfMeaning)).toEqual(meanings.map(() => topic));
});
