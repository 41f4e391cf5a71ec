import fc from 'fast-check';
import { createHash } from 'node:crypto';
import { buffer } from 'node:stream/consumers';
import { buildDicom } from './build-dicom';
import { bufferSource } from './byte-source';
import { TRANSFER_SYNTAX } from './encoding';
import { readDicom, readIdentity } from './read-dicom';
import { isPrivate } from './tag';
import { writeDicom } from './write-dicom';

const COMMON = {
  SOPInstanceUID: '1.2.3.4',
  Modality: 'MR',
  '00090010': 'MAKER',
  '00091001': { vr: 'LO', value: 'private' },
  PatientName: 'PHANTOM^ONE',
  StudyInstanceUID: '1.2.3',
};
const IMAGE = { ...COMMON, Rows: 8, Columns: 8, BitsAllocated: 16, PixelData: Buffer.alloc(128, 7) };
const REPORT = {
  ...COMMON,
  ContentSequence: [{ TextValue: 'one' }, { TextValue: 'two' }],
  ContentLabel: 'LAST',
};
const PADDED = { ...IMAGE, '7FE10010': 'MAKER', DataSetTrailingPadding: Buffer.alloc(6) };
const TAILS = [
  ...['\n', '\r\n', '\r\n\r\n', 'junk', 'JUNKDATA', '\r\n--boundary--\r\n', '\n\0\0\0\0\0\0\0\0'],
  'Doe^Jane 1950-01-02 '.repeat(2000),
  ...[2, 3, 7, 8, 100].flatMap((length) => [Buffer.alloc(length), Buffer.alloc(length, 0xff)]),
  Buffer.from('deadbeef'.repeat(4), 'hex'),
  Buffer.from('\0\0\0\0Doe^Jane'),
].map((tail) => Buffer.from(tail));

const read = (bytes, drops) => readDicom(bufferSource(bytes), drops);
const { implicitLittle, explicitLittle, explicitBig } = TRANSFER_SYNTAX;

describe.each([implicitLittle, explicitLittle, explicitBig])('in %s', (transferSyntax) => {
  const build = (elements) => buildDicom(elements, { transferSyntax });

  it.each(Object.entries({ IMAGE, REPORT, PADDED, COMMON }))(
    '%s is read and written without extra bytes',
    async (_, elements) => {
      const whole = build(elements);
      for (const tail of TAILS) {
        const bytes = Buffer.concat([whole, tail]);
        const file = await read(bytes);
        expect(file.extraBytes).toBe(tail.length);
        expect(await buffer((await writeDicom(file)).chunks())).toEqual(whole);
        expect((await readIdentity(bufferSource(bytes))).studyUid).toBe('1.2.3');
      }
    },
  );

  it('takes random bytes after the pixel data as extra', async () => {
    const whole = build(IMAGE);
    const property = fc.asyncProperty(fc.uint8Array({ minLength: 1, maxLength: 40 }), async (seed) => {
      const tail = createHash('shake128', { outputLength: seed.length }).update(seed).digest();
      expect((await read(Buffer.concat([whole, tail]))).extraBytes).toBe(tail.length);
    });
    await fc.assert(property, { seed: 1, numRuns: 200 });
  });

  it.each(Object.entries({ IMAGE, REPORT, PADDED }))(
    '%s is truncated when it is cut inside any element',
    async (_, elements) => {
      const whole = build(elements);
      const { dataSet } = await read(whole);
      for (const { tag, start, end } of dataSet.elements)
        // One byte after the pixel data could be anything.
        for (let length = start + (tag > 0x7fe00010 ? 2 : 1); length < end; length++)
          for (const drops of [undefined, isPrivate])
            await expect(read(whole.subarray(0, length), drops)).rejects.toThrow('truncated');
    },
  );

  it('does not take the rest of a damaged file for extra bytes', async () => {
    for (const [elements, keyword] of [
      [IMAGE, 'StudyInstanceUID'],
      [IMAGE, 'PixelData'],
      [REPORT, 'ContentSequence'],
    ]) {
      const whole = build(elements);
      const { start } = (await read(whole)).dataSet.get(keyword);
      for (const fill of [0, 'x', 0xff])
        await expect(read(Buffer.from(whole).fill(fill, start, start + 8))).rejects.toThrow('damaged');
    }
  });

  it('refuses an image whose end was never filled in, or whose pixel data claims too little', async () => {
    const whole = build(IMAGE);
    const { start } = (await read(whole)).dataSet.get('PixelData');
    await expect(read(Buffer.from(whole).fill(0, start))).rejects.toThrow('pixel data is missing');
    const short = Buffer.concat([build({ ...IMAGE, PixelData: Buffer.alloc(64, 7) }), Buffer.alloc(64, 7)]);
    await expect(read(short)).rejects.toThrow('pixel data is missing or incomplete');
  });
});

it('finds extra bytes after a deflated data set', async () => {
  const whole = buildDicom(IMAGE, { transferSyntax: TRANSFER_SYNTAX.deflated });
  expect((await read(whole)).extraBytes).toBe(0);
  expect((await read(Buffer.concat([whole, Buffer.from('Doe^Jane')]))).extraBytes).toBeGreaterThanOrEqual(8);
});
