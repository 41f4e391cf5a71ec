import fc from 'fast-check';
import { buffer } from 'node:stream/consumers';
import { inflateRawSync } from 'node:zlib';
import {
  buildDicom,
  bufferSource,
  DicomError,
  headerToJson,
  readDicom,
  readIdentity,
  TRANSFER_SYNTAX,
  writeDicom,
} from '.';

const SYNTAXES = Object.entries(TRANSFER_SYNTAX);
const ELEMENTS = {
  SOPInstanceUID: '1.2.3.4',
  Modality: 'MR',
  ReferencedImageSequence: [
    { ReferencedSOPInstanceUID: '1.2.3.5', ContentSequence: [{ TextValue: 'deep' }] },
  ],
  PatientName: 'PHANTOM^ONE',
  PatientID: 'P1',
  StudyInstanceUID: '1.2.3',
  SeriesInstanceUID: '1.2.3.1',
  InstanceNumber: 7,
  Rows: 2,
  PixelData: Buffer.from([1, 2, 3, 4]),
};
const read = (bytes) => readDicom(bufferSource(bytes));
const write = async (file) => buffer((await writeDicom(file)).chunks());
const hex = (text) => Buffer.from(text.replaceAll(' ', ''), 'hex');

function countingSource(bytes) {
  const source = {
    size: bytes.length,
    bytesRead: 0,
    read: async (offset, length) => ((source.bytesRead += length), bytes.subarray(offset, offset + length)),
  };
  return source;
}

describe.each(SYNTAXES)('%s', (_, transferSyntax) => {
  it.each([false, true])('splices a nested change (undefined lengths: %s)', async (undefinedLengths) => {
    const options = { transferSyntax, undefinedLengths };
    const file = await read(buildDicom({ ...ELEMENTS, '00080000': 0 }, options));
    const [reference] = file.dataSet.items('ReferencedImageSequence');
    reference.items('ContentSequence')[0].set('TextValue', 'a longer text');
    const changed = [
      { ReferencedSOPInstanceUID: '1.2.3.5', ContentSequence: [{ TextValue: 'a longer text' }] },
    ];
    const expected = buildDicom({ ...ELEMENTS, '00080000': 0, ReferencedImageSequence: changed }, options);
    const body = (bytes) => {
      const rest = bytes.subarray(file.dataSetOffset);
      return file.deflated ? inflateRawSync(rest) : rest;
    };
    expect(body(await write(file))).toEqual(body(expected));
  });

  it('reads the identity', async () => {
    expect(await readIdentity(bufferSource(buildDicom(ELEMENTS, { transferSyntax })))).toEqual({
      isDirectory: false,
      patientId: 'P1',
      studyUid: '1.2.3',
      seriesUid: '1.2.3.1',
      sopUid: '1.2.3.4',
      instanceNumber: 7,
    });
  });

  it('refuses a file that is cut short', async () => {
    const bytes = buildDicom(ELEMENTS, { transferSyntax, undefinedLengths: true });
    for (const lost of [3, 9]) await expect(read(bytes.subarray(0, -lost))).rejects.toThrow(/truncated/);
  });

  it('ends in a result or a DicomError whatever bytes are changed', async () => {
    const original = buildDicom(ELEMENTS, { transferSyntax, undefinedLengths: true });
    const edits = fc.array(fc.tuple(fc.integer({ min: 128, max: original.length - 1 }), fc.nat(255)));
    const property = fc.asyncProperty(edits, async (changes) => {
      const bytes = Buffer.from(original);
      for (const [at, byte] of changes) bytes[at] = byte;
      const file = await read(bytes).catch((error) => expect(error).toBeInstanceOf(DicomError));
      if (!file) return;
      const written = await writeDicom(file);
      expect((await buffer(written.chunks())).length).toBe(written.size);
      expect(JSON.stringify(headerToJson(file.dataSet))).not.toContain('\\u0000');
    });
    await fc.assert(property, { seed: 1, numRuns: 300 });
  });
});

describe.each(SYNTAXES.filter(([name]) => name !== 'deflated'))('%s data set', (_, transferSyntax) => {
  const bare = buildDicom(ELEMENTS, { transferSyntax, bare: true });

  it('is read without a file meta, and written with one', async () => {
    expect(await write(await read(bare))).toEqual(buildDicom(ELEMENTS, { transferSyntax }));
  });

  it.each(SYNTAXES)('is read when declared as %s', async (_, declared) => {
    const other = buildDicom(ELEMENTS, { transferSyntax: declared });
    const file = await read(Buffer.concat([other.subarray(0, (await read(other)).dataSetOffset), bare]));
    expect([file.dataSet.text('PatientName'), file.dataSet.number('Rows')]).toEqual(['PHANTOM^ONE', 2]);
  });

  it.each([false, true])(
    'opens UN and private sequences (undefined lengths: %s)',
    async (undefinedLengths) => {
      const items = [{ PatientID: 'inside' }];
      const hidden = { ContentSequence: { vr: 'UN', value: items }, '00091001': { vr: 'UN', value: items } };
      const { dataSet } = await read(
        buildDicom({ ...ELEMENTS, ...hidden }, { transferSyntax, undefinedLengths }),
      );
      for (const name of Object.keys(hidden)) expect(dataSet.items(name)[0].text('PatientID')).toBe('inside');
    },
  );
});

it('leaves a private value alone when it only starts like a sequence', async () => {
  const value = hex('feff00e0 ff000000 01020304');
  const { dataSet } = await read(buildDicom({ ...ELEMENTS, '00091001': { vr: 'UN', value } }));
  expect(dataSet.get('00091001').bytes).toEqual(value);
  expect(dataSet.text('PatientID')).toBe('P1');
});

it('skips bulk values and fragments, and copies them unchanged', async () => {
  const fragment = Buffer.concat([hex('feff00e0 00006000'), Buffer.alloc(0x600000, 7)]);
  const bytes = Buffer.concat([
    buildDicom({ ...ELEMENTS, PixelData: undefined }, { transferSyntax: '1.2.840.10008.1.2.4.70' }),
    hex('e07f1000 4f420000 ffffffff feff00e0 00000000'),
    fragment,
    fragment,
    hex('feffdde0 00000000'),
  ]);
  const source = countingSource(bytes);
  const file = await readDicom(source);
  expect(source.bytesRead).toBeLessThan(fragment.length / 4);
  expect((await write(file)).equals(bytes)).toBe(true);
  await expect(read(bytes.subarray(0, -8))).rejects.toThrow(/ends inside PixelData/);
});

it('reads a header that spans many windows', async () => {
  const frames = Array.from({ length: 30_000 }, (_, index) => ({
    FrameComments: `${index}`.padEnd(101, '.'),
  }));
  const build = () => buildDicom({ ...ELEMENTS, PerFrameFunctionalGroupsSequence: frames });
  const file = await read(build());
  file.dataSet.items('PerFrameFunctionalGroupsSequence')[20_000].set('FrameComments', 'x');
  frames[20_000].FrameComments = 'x';
  expect((await write(file)).equals(build())).toBe(true);
});

it('streams a deflated data set that is too large to hold', async () => {
  const pixels = Buffer.alloc(40 * 2 ** 20, 'pixel');
  const elements = { ...ELEMENTS, PixelData: pixels, DataSetTrailingPadding: Buffer.from('tail') };
  const file = await read(buildDicom(elements, { transferSyntax: TRANSFER_SYNTAX.deflated }));
  const inflated = inflateRawSync((await write(file)).subarray(file.dataSetOffset));
  expect(inflated.equals(buildDicom(elements, { bare: true }))).toBe(true);
});

it('refuses nesting past the limit', async () => {
  let elements = { PatientID: 'x' };
  for (let depth = 0; depth < 65; depth++) elements = { ContentSequence: [elements] };
  await expect(read(buildDicom(elements))).rejects.toThrow('nested more than 64 deep');
});

it("passes the source's own errors through", async () => {
  const failure = new Error('connection reset');
  await expect(readDicom({ size: 500, read: () => Promise.reject(failure) })).rejects.toBe(failure);
});
