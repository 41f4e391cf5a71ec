import { TRANSFER_SYNTAX } from '@larmor/dicom';
import { run } from '../spec-support';

const PATIENT = { PatientName: 'MARKER^ONE', PatientID: 'ID4711', PatientBirthDate: '19700304' };
const withOptions = (...options) => ({ extends: 'basic', options });

describe.each(['basic', 'research'])('%s', (name) => {
  const item = {
    ...PATIENT,
    StudyDate: '20200102',
    ReferencedSOPInstanceUID: '1.2.3.4711',
    TextValue: 'MARKER',
  };
  const hidingPlaces = {
    'a nested sequence': { SharedFunctionalGroupsSequence: [{ DerivationImageSequence: [item] }] },
    'a UN sequence': { SharedFunctionalGroupsSequence: { vr: 'UN', value: [item] } },
    'a private sequence': { '00090010': 'VENDOR', '00091001': [item] },
    'a safe private sequence': { 20050014: 'Philips MR Imaging DD 005', '2005140F': [item] },
    'the original attributes': { OriginalAttributesSequence: [{ ModifiedAttributesSequence: [item] }] },
    'an icon': { IconImageSequence: [{ PixelData: Buffer.from('MARKER') }] },
    'an overlay': { 60023000: Buffer.from('MARKER'), 60021500: 'MARKER', 50002500: 'MARKER' },
    'the file meta': { SourceApplicationEntityTitle: 'MARKER', PrivateInformation: Buffer.from('MARKER') },
    'a report': { ContentSequence: [{ NumericValue: 4711, ContentSequence: [item] }] },
    'an annotation': {
      GraphicAnnotationSequence: [{ TextObjectSequence: [{ UnformattedTextValue: 'MARKER' }] }],
    },
    'elements that the table lacks': {
      EvaluatorName: 'MARKER',
      ExpiryDate: '20200102',
      VolumeFrameOfReferenceUID: '1.4711',
      '00109999': 'MARKER',
    },
    'malformed values': {
      StudyDate: '20200102MARKER',
      SeriesTime: 'MARKER',
      StudyInstanceUID: 'MARKER',
      PatientAge: 'MARKER',
    },
    'the wrong VR': {
      StudyDate: { vr: 'OB', value: Buffer.from('20200102') },
      StudyInstanceUID: { vr: 'LO', value: '1.4711' },
    },

    'several values': {
      CalibrationDate: ['20190101', '20200102'],
      FailedSOPInstanceUIDList: ['1.2', '1.4711'],
    },
  };

  it.each(Object.entries(hidingPlaces))('leaves nothing in %s', async (_, elements) => {
    for (const transferSyntax of [
      TRANSFER_SYNTAX.implicitLittle,
      TRANSFER_SYNTAX.explicitLittle,
      TRANSFER_SYNTAX.explicitBig,
    ]) {
      const { bytes } = await run({ extends: name }, { ...PATIENT, ...elements }, { transferSyntax });
      expect(bytes.toString('latin1')).not.toMatch(/MARKER|ID4711|\.4711|4711 ?$|20200102|19700304/);
    }
  });

  it('keeps references resolving and class UIDs as they are', async () => {
    const [SOPClassUID, SOPInstanceUID, FrameOfReferenceUID] = [
      '1.2.840.10008.5.1.4.1.1.2',
      '1.2.3.9',
      '1.2.3.8',
    ];
    const image = (await run({ extends: name }, { SOPClassUID, SOPInstanceUID, FrameOfReferenceUID })).json;
    const reference = [{ ReferencedSOPClassUID: SOPClassUID, ReferencedSOPInstanceUID: SOPInstanceUID }];
    const { json } = await run(
      { extends: name },
      {
        ReferencedSeriesSequence: [{ ReferencedImageSequence: reference }],
        StructureSetROISequence: [{ ReferencedFrameOfReferenceUID: FrameOfReferenceUID }],
        ROIContourSequence: [{ ContourSequence: [{ ContourImageSequence: reference }] }],
      },
    );
    const mapped = [{ ReferencedSOPClassUID: SOPClassUID, ReferencedSOPInstanceUID: image.SOPInstanceUID }];
    expect(image).toMatchObject({ SOPClassUID, SOPInstanceUID: expect.stringMatching(/^2\.25\.[1-9]\d+$/) });
    expect(json.ReferencedSeriesSequence[0].ReferencedImageSequence).toEqual(mapped);
    expect(json.ROIContourSequence[0].ContourSequence[0].ContourImageSequence).toEqual(mapped);
    expect(json.StructureSetROISequence[0].ReferencedFrameOfReferenceUID).toBe(image.FrameOfReferenceUID);
  });
});

it('keeps subjects apart, by the salt or else the secret', async () => {
  const subject = async (elements, secret, salt) => {
    const { json } = await run({ extends: 'basic', dicom: { salt } }, elements, { secret });
    return json.PatientID;
  };
  const patients = [
    { PatientID: 'a' },
    { PatientID: 'b' },
    { PatientName: 'A' },
    { PatientName: 'B' },
    { StudyInstanceUID: '1.2' },
    { StudyInstanceUID: '1.3' },
  ];
  expect(new Set(await Promise.all(patients.map((patient) => subject(patient, 'k')))).size).toBe(
    patients.length,
  );
  expect(await subject({ PatientID: 'a', PatientName: 'RENAMED' }, 'k')).toBe(
    await subject({ PatientID: 'a' }, 'k'),
  );
  expect(await subject(PATIENT, 'k')).not.toBe(await subject(PATIENT, 'other'));
  expect(await subject(PATIENT, 'k', 'salt')).toBe(await subject(PATIENT, 'other', 'salt'));
});

it('says what was done', async () => {
  const { json } = await run(withOptions('retain-uids'), PATIENT);
  expect(json).toMatchObject({
    SOPInstanceUID: '1.2.3.4.5.6',
    PatientName: json.PatientID,
    PatientIdentityRemoved: 'YES',
    DeidentificationMethod: ['Larmor PS3.15 basic profile', 'retain-uids'],
    DeidentificationMethodCodeSequence: [{ CodeValue: '113100' }, { CodeValue: '113110' }],
    LongitudinalTemporalInformationModified: 'REMOVED',
  });
});

it('shifts nested PET times with the series', async () => {
  const dose = {
    RadiopharmaceuticalStartDateTime: '20200102093000.5',
    RadiopharmaceuticalStartTime: '093000',
  };
  const { json } = await run('extends: research', {
    ...PATIENT,
    SeriesDate: '20200102',
    SeriesTime: '103000',
    RadiopharmaceuticalInformationSequence: [dose],
  });
  expect(Number(json.SeriesDate)).toBeLessThan(20190103);
  expect(json.SeriesTime).toBe('103000');
  expect(json.RadiopharmaceuticalInformationSequence).toEqual([
    { ...dose, RadiopharmaceuticalStartDateTime: `${json.SeriesDate}093000.5` },
  ]);
});

it.each([
  ['089Y', '089Y'],
  ['090Y', '090Y'],
  ['104Y', '090Y'],
  ['104M', '104M'],
])('keeps age %s as %s', async (PatientAge, expected) => {
  expect((await run('extends: research', { PatientAge })).json.PatientAge).toBe(expected);
});

it.each([
  ['T1 MPRAGE 1.0x1.0x1.2 TE=30', 'T1 MPRAGE 1.0x1.0x1.2 TE=30'],
  ['bone window', 'bone window'],
  ['MARKER ONE', 'ANONYMIZED'],
  ['marker_one_T1', 'T1'],
  ['DTI id4711 by Reader', 'DTI by'],
  ['rest 200102 vs 3 Mar 2019 and 12/31/2018', 'rest vs and'],
  ['from 1.2.840.113619.2.55.3', 'from'],
  ['OneBrainScan xmarkerx', 'BrainScan x x'],
  ['模型の頭部', '頭部'],
])('cleans the description "%s"', async (SeriesDescription, expected) => {
  const people = {
    SpecificCharacterSet: '\\ISO 2022 IR 87',
    ...PATIENT,
    OtherPatientNames: '模型^一',
    OperatorsName: 'READER^TWO',
  };
  const { json } = await run(withOptions('clean-descriptors'), {
    ...people,
    StudyDate: '20200102',
    SeriesDescription,
  });
  expect(json.SeriesDescription).toBe(expected);
});

it('lets fields override it, inside a sequence that it would remove too', async () => {
  const fields = [
    { name: 'StudyDescription' },
    { name: 'PatientID', 'replace-with': 'S1' },
    { name: 'RequestAttributesSequence.*.RequestedProcedureID' },
    { name: 'OtherPatientIDsSequence.*.IssuerOfPatientID', remove: true },
  ];
  const { json, bytes } = await run(
    { extends: 'basic', dicom: { fields } },
    {
      ...PATIENT,
      StudyDescription: 'head',
      RequestAttributesSequence: [{ RequestedProcedureID: 'R1', CodeMeaning: 'MARKER' }],
      OtherPatientIDsSequence: [{ IssuerOfPatientID: 'x', TypeOfPatientID: 'MARKER' }],
    },
  );
  expect(json).toMatchObject({
    StudyDescription: 'head',
    PatientID: 'S1',
    RequestAttributesSequence: [{ RequestedProcedureID: 'R1' }],
  });
  expect(bytes.includes('MARKER')).toBe(false);
});

it("keeps what a path names in a report's content, and scrubs the rest", async () => {
  const profile = { extends: 'basic', dicom: { fields: [{ name: 'ContentSequence.*.CodeValue' }] } };
  const { json } = await run(profile, { ContentSequence: [{ CodeValue: 'kept', CodeMeaning: 'MARKER' }] });
  expect(json.ContentSequence).toEqual([{ CodeValue: 'kept', CodeMeaning: 'ANONYMIZED' }]);
});

it('warns of an overlay that it cannot remove', async () => {
  const { warnings } = await run('extends: basic', { 60020100: 16 });
  expect(warnings).toEqual([expect.stringContaining('embedded in the pixel data')]);
});

it('empties a sequence that is written under another VR', async () => {
  const { dataSet } = await run('extends: basic', {
    AnatomicRegionSequence: { vr: 'OW', value: Buffer.from('MARKER') },
  });
  expect(dataSet.get('AnatomicRegionSequence').length).toBe(0);
});
