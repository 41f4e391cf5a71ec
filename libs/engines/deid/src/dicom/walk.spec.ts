import { buildDicom, TRANSFER_SYNTAX } from '@larmor/dicom';
import { DeidError } from '../errors';
import { changed, run } from '../spec-support';

const fields = (...list) => ({ dicom: { fields: list } });
const REGION = { AnatomicRegionSequence: [{ CodeValue: 'A', CodeMeaning: 'a' }, { CodeValue: 'B' }] };
const PRIVATE = {
  '00090010': 'OTHER',
  '00090011': 'GEMS_IDEN_01',
  '00091004': 'theirs',
  '00091102': 'suite',
  '00091104': 'SIGNA',
};

describe('names', () => {
  it.each(['patientid', '(0010,0020)', '(0010, 0020)', "'00100020'", '00100020', '0x00100020'])(
    '%s',
    async (name) => {
      const { json } = await run(`dicom:\n  fields:\n    - name: ${name}\n      replace-with: 007`, {
        PatientID: 'x',
      });
      expect(json.PatientID).toBe('007');
    },
  );

  it.each(['(60XX,4000)', '60XX4000', '0x60xx4000', '(6000-60FF, 4000)', 'OverlayComments'])(
    '%s',
    async (name) => {
      const { dataSet } = await run(fields({ name, 'replace-with': 'x' }), {
        60024000: 'a',
        '601E4000': 'b',
        60034000: 'c',
      });
      expect(['60004000', '60024000', '601E4000', '60034000'].map((tag) => dataSet.text(tag))).toEqual([
        undefined,
        'x',
        'x',
        'c',
      ]);
    },
  );

  it.each([
    [{ name: 'AnatomicRegionSequence.1.CodeValue' }, ['A', 'x']],
    [{ name: '00082218.*.(0008,0100)' }, ['x', 'x']],
    [{ name: 'AnatomicRegionSequence.2.CodeValue' }, ['A', 'B', 'x']],
    [{ regex: '.*\\.0\\.CodeV' }, ['x', 'B']],
    [{ name: 'CodeValue', 'replace-with-insert': false }, ['A', 'B']],
  ])('%j', async (name, expected) => {
    const { json } = await run(fields({ ...name, 'replace-with': 'x' }), REGION);
    expect(json.AnatomicRegionSequence.map((item) => item.CodeValue)).toEqual(expected);
  });

  it('applies a regex inside a sequence that it also matches', async () => {
    const { json } = await run(fields({ regex: 'Anatomic', hash: true }), REGION);
    expect(json.AnatomicRegionSequence[1].CodeValue).toMatch(/^[\da-f]{16}$/);
  });

  it('reaches every copy of a repeated tag', async () => {
    const twice = Buffer.concat([
      buildDicom({ PatientName: 'MARKER' }),
      buildDicom({ PatientName: 'MARKER' }, { bare: true }),
    ]);
    expect(
      (await run(fields({ name: 'PatientName', 'replace-with': 'x' }), twice)).bytes.includes('MARKER'),
    ).toBe(false);
  });
});

describe.each(Object.entries(TRANSFER_SYNTAX))('in %s', (_, transferSyntax) => {
  it.each(['(0009, "GEMS_IDEN_01", 04)', '(0009,GEMS_IDEN_01,04)'])(
    '%s keeps its creator and VR',
    async (name) => {
      const profile = { dicom: { 'remove-private-tags': true, fields: [{ name, 'replace-with': 'new' }] } };
      const { dataSet } = await run(profile, { ...PRIVATE, ContentSequence: [PRIVATE] }, { transferSyntax });
      const privates = dataSet.elements.filter(({ tag }) => tag >>> 16 === 9);
      expect(privates.map(({ tag, vr }) => [tag, vr, dataSet.text(tag)])).toEqual([
        [0x00090011, 'LO', 'GEMS_IDEN_01'],
        [0x00091104, 'SH', 'new'],
      ]);
      expect(dataSet.items('ContentSequence')[0].elements).toEqual([]);
    },
  );

  it.each([false, true])(
    'recursion reaches every kind of sequence (undefined lengths: %s)',
    async (undefinedLengths) => {
      const item = { PatientName: 'MARKER', StudyDate: '20200102' };
      const elements = {
        '00091001': { vr: 'UN', value: [item] },
        IconImageSequence: { vr: 'UN', value: [{ ContentSequence: [item] }] },
        OriginalAttributesSequence: [{ ModifiedAttributesSequence: [item, {}] }],
      };
      const list = [
        { name: 'PatientName', 'replace-with': 'x' },
        { name: 'StudyDate', 'increment-date': true },
      ];
      const profile = { dicom: { 'recurse-sequence': true, 'date-increment': -1, fields: list } };
      const { json, dataSet } = await run(profile, elements, { transferSyntax, undefinedLengths });
      const expected = { PatientName: 'x', StudyDate: '20200101' };
      expect(json.OriginalAttributesSequence).toEqual([{ ModifiedAttributesSequence: [expected, {}] }]);
      expect(json.IconImageSequence).toEqual([{ ContentSequence: [expected] }]);
      expect(dataSet.items('00091001')[0].text('PatientName')).toBe('x');
    },
  );

  it('encodes a replacement for its VR', async () => {
    const values = {
      Rows: 258,
      DiffusionGradientOrientation: [0.5, -1, 0],
      FrameIncrementPointer: '00181063',
    };
    const profile = fields(
      ...Object.entries(values).map(([name, value]) => ({ name, 'replace-with': value })),
    );
    expect((await run(profile, {}, { transferSyntax })).json).toMatchObject(values);
  });
});

it("inserts a private element in a free block, with the dictionary's VR", async () => {
  const { dataSet } = await run(fields({ name: '(0009,GEMS_IDEN_01,27)', 'replace-with': 5 }), {
    '00090010': 'OTHER',
  });
  expect([dataSet.text('00090011'), dataSet.get('00091127').vr, dataSet.number('00091127')]).toEqual([
    'GEMS_IDEN_01',
    'SL',
    5,
  ]);
});

it.each([
  [[{ remove: true }, {}], undefined],
  [[{ remove: true }, { 'replace-with': 'b' }], 'b'],
  [[{ 'replace-with': 'b' }, { remove: true }], undefined],
  [[{ 'replace-with': '' }, { 'replace-with': 'b', 'replace-with-insert': false }], undefined],
  [[{ remove: false }], 'a'],
  [[{ identity: true }], 'a'],
])('applies %j in order', async (actions, expected) => {
  const { json } = await run(fields(...actions.map((action) => ({ name: 'StudyID', ...action }))), {
    StudyID: 'a',
  });
  expect(json.StudyID).toBe(expected);
});

it('empties a sequence, writes a misfit with a warning, and fails on what cannot be encoded', async () => {
  const profile = fields(
    { name: 'AnatomicRegionSequence', 'replace-with': '' },
    { name: 'StudyDate', 'replace-with': 'REDACTED' },
  );
  const { json, warnings } = await run(profile, REGION);
  expect(json).toMatchObject({ AnatomicRegionSequence: [], StudyDate: 'REDACTED' });
  expect(warnings).toEqual(['The new value of StudyDate (0008,0020) breaks the format of VR DA.']);
  for (const value of ['many', 70000, 1.5])
    await expect(changed('Rows', 1, { 'replace-with': value })).rejects.toThrow(DeidError);
});

describe('character sets', () => {
  const japanese = {
    SpecificCharacterSet: '\\ISO 2022 IR 87',
    PatientName: '模型^一',
    InstitutionName: '病院',
  };

  it("writes a replacement in the file's set, or fails", async () => {
    const { json } = await run(fields({ name: 'PatientName', 'replace-with': '匿名^ひと' }), japanese);
    expect(json).toMatchObject({ PatientName: '匿名^ひと', InstitutionName: '病院' });
    await expect(run(fields({ name: 'PatientName', 'replace-with': '익명' }), japanese)).rejects.toThrow(
      /PatientName.*ISO_IR 192/,
    );
  });

  it('composes an accent that the set has no code for', async () => {
    const profile = fields({ name: 'PatientName', 'replace-with': 'FANTO\u0302ME' });
    expect((await run(profile, { SpecificCharacterSet: 'ISO_IR 100' })).json.PatientName).toBe(
      'FANT\u00d4ME',
    );
  });

  it('converts the other text when the profile changes the set', async () => {
    const profile = fields(
      { name: 'PatientName', 'replace-with': '익명' },
      { name: 'SpecificCharacterSet', 'replace-with': 'ISO_IR 192' },
    );
    expect((await run(profile, japanese)).json).toMatchObject({
      PatientName: '익명',
      InstitutionName: '病院',
    });
    await expect(run(fields({ name: 'SpecificCharacterSet', remove: true }), japanese)).rejects.toThrow(
      DeidError,
    );
  });
});

it('remove-undefined keeps what is named, whole sequences, the character set and the age', async () => {
  const list = [
    { name: 'Modality' },
    { name: 'AnatomicRegionSequence.0.CodeValue' },
    { name: '(0009,GEMS_IDEN_01,04)' },
  ];
  const profile = { dicom: { 'remove-undefined': true, 'patient-age-from-birthdate': true, fields: list } };
  const kept = { SpecificCharacterSet: 'ISO_IR 100', Modality: 'MR', ...REGION };
  const dropped = {
    StudyDate: '20200402',
    PatientBirthDate: '20200102',
    ContentSequence: [{ CodeValue: 'x' }],
    IconImageSequence: [],
  };
  const { json, dataSet, warnings } = await run(profile, {
    ...kept,
    ...dropped,
    ...PRIVATE,
    PixelData: Buffer.alloc(2),
  });
  expect(json).toEqual({ ...kept, PatientAge: '091D' });
  expect(dataSet.elements.filter(({ tag }) => tag >>> 16 === 9).map(({ tag }) => tag)).toEqual([
    0x00090011, 0x00091104,
  ]);
  expect(warnings).toEqual([expect.stringContaining('PIXEL DATA WAS REMOVED')]);
});
