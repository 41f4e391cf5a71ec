import { buildDicom, bufferSource, headerToJson, instanceFileName, readDicom } from '.';

const read = (elements) => readDicom(bufferSource(buildDicom(elements)));

it('types values by keyword, without private, empty or binary elements', async () => {
  const { dataSet } = await read({
    ImageType: ['ORIGINAL', 'PRIMARY'],
    '00090010': 'VENDOR',
    PatientName: 'PHANTOM^ONE',
    PatientID: '',
    PatientComments: 'a\0b\\c',
    SliceThickness: 'thin',
    DiffusionBValue: Buffer.from(Float64Array.of(NaN).buffer),
    PixelSpacing: [0.5, 1 / 3],
    Rows: 4,
    ContentSequence: [{ InstanceNumber: 3 }],
    PixelData: Buffer.alloc(4),
  });
  expect(headerToJson(dataSet)).toEqual({
    ImageType: ['ORIGINAL', 'PRIMARY'],
    PatientName: 'PHANTOM^ONE',
    PatientComments: 'ab\\c',
    SliceThickness: 'thin',
    DiffusionBValue: null,
    PixelSpacing: [0.5, 0.33333333333333],
    Rows: 4,
    ContentSequence: [{ InstanceNumber: 3 }],
  });
});

it('stays small however many items there are, and keeps the top level', async () => {
  const wide = (item) => Array.from({ length: 20 }, () => item);
  const tree = wide({ ContentSequence: wide({ ContentSequence: wide({ TextValue: 'x'.repeat(200) }) }) });
  const json = headerToJson((await read({ ReferencedImageSequence: tree, Rows: 4 })).dataSet);
  expect(JSON.stringify(json).length).toBeLessThan(150_000);
  expect(json.Rows).toBe(4);
});

it('names a file safely', async () => {
  expect(instanceFileName(await read({ SOPInstanceUID: '1.2', Modality: 'MR' }))).toBe('1.2.MR.dcm');
  expect(instanceFileName(await read({ SOPInstanceUID: '../../x' }))).toBe('_._.._x.NA.dcm');
});
