import { bufferSource, buildDicom, readDicom, TRANSFER_SYNTAX } from '@larmor/dicom';
import { buffer } from 'node:stream/consumers';
import { stringifyDicomJson, toDicomJson } from './dicom-json';
import { frameLayoutOf, readFrame } from './frames';

const JPEG = '1.2.840.10008.1.2.4.50';

async function framesOf(bytes) {
  const file = await readDicom(bufferSource(bytes));
  const layout = await frameLayoutOf(file);
  return Promise.all(
    [...Array(layout.count).keys()].map(async (index) =>
      (await buffer(readFrame(file.body, layout, index))).toString('hex'),
    ),
  );
}

/** The first item is the offset table. */
function encapsulated(NumberOfFrames, ...items) {
  const item = (hex) => `feff00e0${(hex.length / 2).toString(16).padStart(2, '0')}000000${hex}`;
  const pixels = Buffer.from(`e07f10004f420000ffffffff${items.map(item).join('')}feffdde000000000`, 'hex');
  return Buffer.concat([buildDicom({ Modality: 'OT', NumberOfFrames }, { transferSyntax: JPEG }), pixels]);
}

it.each([
  ['one fragment each', encapsulated(2, '', '0101', '0202'), ['0101', '0202']],
  ['the offset table', encapsulated(2, '0000000014000000', '0101', '0202', '0303'), ['01010202', '0303']],
  ['where each image starts', encapsulated(2, '', 'ffd8', 'ffd8', '0303'), ['ffd8', 'ffd80303']],
  ['being the only one', encapsulated(1, '', '0101', '0202'), ['01010202']],
])('tells compressed frames by %s', async (_, file, frames) => {
  expect(await framesOf(file)).toEqual(frames);
});

it('refuses to guess at frames that nothing marks', async () => {
  await expect(framesOf(encapsulated(2, '', '0101', '0202', '0303'))).rejects.toThrow('cannot be divided');
});

it('starts each one-bit frame on a byte, and makes big endian ones little', async () => {
  const bits = {
    Rows: 3,
    Columns: 3,
    BitsAllocated: 1,
    NumberOfFrames: 2,
    PixelData: Buffer.from('ff030200', 'hex'),
  };
  expect(await framesOf(buildDicom(bits))).toEqual(['ff01', '0101']);
  const words = {
    Rows: 1,
    Columns: 1,
    BitsAllocated: 16,
    NumberOfFrames: 9,
    PixelData: { vr: 'OW', value: Buffer.from('01020304', 'hex') },
  };
  expect(await framesOf(buildDicom(words, { transferSyntax: TRANSFER_SYNTAX.explicitBig }))).toEqual([
    '0201',
    '0403',
  ]);
});

it('writes DICOM JSON in tag order, with empty values as null and bulk values by address', async () => {
  const elements = {
    PatientName: 'A^B==C',
    PixelSpacing: ['0.5', ''],
    IconImageSequence: [{ PixelData: Buffer.alloc(2) }],
    54001010: Buffer.of(1, 2),
  };
  const { dataSet } = await readDicom(bufferSource(buildDicom(elements)));
  const text = stringifyDicomJson(toDicomJson(dataSet, 'bulk/'));
  expect(text.match(/\w{8}(?=":\{"vr)/g)).toEqual([
    '00100010',
    '00280030',
    '00880200',
    '7FE00010',
    '54001010',
  ]);
  expect(Object.values(JSON.parse(text))).toMatchObject([
    { InlineBinary: 'AQI=' },
    { Value: [{ Alphabetic: 'A^B', Phonetic: 'C' }] },
    { Value: [0.5, null] },
    { Value: [{ '7FE00010': { BulkDataURI: 'bulk/00880200.0.7FE00010' } }] },
  ]);
});
