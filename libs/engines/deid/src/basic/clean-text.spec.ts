import { loadProfile } from '../profile/load-profile';
import { run } from '../spec-support';

const PATIENT = { PatientName: 'Quillfeather^Ottoline', PatientID: 'ZX774411', PatientBirthDate: '19610423' };
const described = async (profile, elements, SeriesDescription) =>
  (await run(profile, { ...elements, SeriesDescription })).json.SeriesDescription;

it.each(['basic', 'research'])(
  'cleans text that the table does not list, at any depth, under %s',
  async (base) => {
    const note = 'Quillfeather liver 20230517 per Dr Okonkwo';
    const { json } = await run(`extends: ${base}`, {
      ...PATIENT,
      TrackingID: note,
      SegmentSequence: [{ SegmentLabel: note, SegmentDescription: 'zx-774411 liver' }],
      ProcedureCodeSequence: [
        { CodeValue: '76752008', CodingSchemeDesignator: '99LOCAL', CodeMeaning: note },
      ],
    });
    expect(json).toMatchObject({
      TrackingID: 'liver per',
      SegmentSequence: [{ SegmentLabel: 'liver per', SegmentDescription: 'liver' }],
      ProcedureCodeSequence: [{ CodeValue: '76752008', CodeMeaning: 'liver per' }],
    });
  },
);

it('leaves what a machine wrote, unless it plainly identifies', async () => {
  const machine = {
    Manufacturer: 'Carl Zeiss Meditec, Inc.',
    ReceiveCoilName: 'Nova 32Rx',
    SoftwareVersions: 'build 20081120',
    AnatomicRegionSequence: [
      { CodeValue: '11820-8', CodingSchemeDesignator: 'LN', CodeMeaning: 'Hadlock 1984' },
    ],
  };
  const typed = { TransmitCoilName: 'Body Mrs Okonkwo', ManufacturerModelName: 'Aera ottoline 555-867-5309' };
  const { json } = await run('extends: research', { ...PATIENT, ...machine, ...typed });
  expect(json).toMatchObject({ ...machine, TransmitCoilName: 'Body', ManufacturerModelName: 'Aera' });
});

it("takes the patient's identifiers from what an option retains", async () => {
  const { json } = await run('extends: research\noptions: [retain-institution-identity]', {
    ...{ ...PATIENT, InstitutionName: 'Mercy General zx774411', EthnicGroup: 'Hispanic ZX774411' },
  });
  expect(json).toMatchObject({ InstitutionName: 'Mercy General', EthnicGroup: 'Hispanic' });
});

it.each([
  [{ PatientName: 'EPI', PatientID: 'ASL' }, 'EPI ASL', 'EPI ASL'],
  [{ PatientName: 'DTI^Phantom', PatientID: 'T1', OperatorsName: 'AP' }, 'T1 DTI AP', 'T1 DTI AP'],
  [{ PatientName: 'Brain^Phantom' }, 'Brain phantom', 'Brain'],
  [{ PatientName: 'Bone^Max' }, 'CT bone max', 'CT'],
  [{ PatientName: 'Dixon^Ottoline' }, 't1_vibe_dixon_OD_tra', 't1_vibe_tra'],
  [{ PatientName: 'Colon^Ottoline' }, 'CT COLONOGRAPHY COLON', 'CT COLONOGRAPHY'],
  [{ PatientID: 'P0042' }, 'rest p-0042', 'rest'],
])('tells %j from a word of imaging', async (patient, description, expected) => {
  expect(await described('extends: research', patient, description)).toBe(expected);
});

it("takes a profile's words to keep and to remove, but never keeps the patient's own name", async () => {
  const profile = {
    extends: 'research',
    'keep-words': ['Zorblat', 'Quillfeather', 'AB12345'],
    'remove-words': ['pilot scan'],
  };
  expect(await described(profile, PATIENT, 'ZORBLAT_AB12345_Pilot_Scan_Quillfeather_t1')).toBe(
    'ZORBLAT_AB12345_t1',
  );
  expect(() => loadProfile('keep-words: [a1]\ndicom: {}')).toThrow('"keep-words" needs "extends: basic"');
  expect(() => loadProfile('extends: basic\nremove-words: [x]')).toThrow('"x" is too short');
});

describe("one of the file's own identifiers that would still be written", () => {
  const inType = { ...PATIENT, ImageType: ['DERIVED', 'QUILLFEATHER'] };
  const found = 'The original patient name still occurs in ImageType (0008,0008).';

  it.each([
    ['extends: basic', inType],
    ['extends: basic\noptions: [retain-uids]', { ...PATIENT, StudyInstanceUID: '1.2.3.774411.5' }],
    ['extends: basic\ndicom: {fields: [{name: StudyID}]}', { ...PATIENT, StudyID: '23.04.1961' }],
  ])('holds the file under %j', (profile, elements) =>
    expect(run(profile, elements)).rejects.toMatchObject({ name: 'DeidHold', code: 'identifier-remains' }),
  );

  it('is a warning once released, under a hand-written profile, and where the profile keeps the name itself', async () => {
    const outputs = [
      await run('extends: basic', inType, { releaseIdentifiers: true }),
      await run({ dicom: { fields: [{ name: 'PatientName', remove: true }] } }, inType),
      await run({ extends: 'basic', dicom: { fields: [{ name: 'PatientName' }] } }, inType),
    ];
    for (const { warnings } of outputs) expect(warnings).toContain(found);
  });

  it("is not a maker's name, a class or a short number that matches by chance", async () => {
    const { warnings, json } = await run('extends: research', {
      ...{ PatientName: 'Philips^Ge', PatientID: '001', AccessionNumber: '840.10008' },
      ...{ Manufacturer: 'Philips', SoftwareVersions: 'GE 5.001', SOPClassUID: '1.2.840.10008.5.1.4.1.1.4' },
    });
    expect([warnings, json.Manufacturer, json.SoftwareVersions]).toEqual([[], 'Philips', 'GE 5.001']);
  });
});
