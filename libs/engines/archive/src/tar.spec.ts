import fc from 'fast-check';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { readTar, TarError, writeTar } from './tar';

const modified = new Date('2024-03-01T00:00:00Z');
const tarOf = (files) =>
  buffer(
    writeTar(
      files.map(([path, bytes]) => ({ path, size: bytes.length, modified, content: [Buffer.from(bytes)] })),
    ),
  );

async function entriesOf(input) {
  const entries = [];
  for await (const entry of readTar(input, 4096)) entries.push(entry);
  return entries;
}

it('reads back any names, with offsets that point at the content', async () => {
  const path = fc.string({
    unit: fc.constantFrom(...'a頭 =\n', 'b/c'),
    minLength: 1,
    maxLength: 200,
    size: 'max',
  });
  const property = fc.asyncProperty(
    fc.array(fc.tuple(path, fc.uint8Array({ maxLength: 1500, size: 'max' }))),
    async (files) => {
      const tar = await tarOf(files);
      const entries = await entriesOf(Readable.from([tar]));
      expect(
        entries.map(({ path, offset, size }) => [path, new Uint8Array(tar.subarray(offset, offset + size))]),
      ).toEqual(files);
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 40 });
});

it('tells bad content from a failing input', async () => {
  const tar = await tarOf([['a', Buffer.alloc(2000)]]);
  await expect(entriesOf(Readable.from([tar.subarray(0, 1000)]))).rejects.toThrow(TarError);
  await expect(entriesOf(Readable.from([Buffer.alloc(2048, 'text')]))).rejects.toThrow(TarError);

  const outage = new Error('connection reset');
  async function* failing() {
    yield tar.subarray(0, 1000);
    throw outage;
  }
  await expect(entriesOf(Readable.from(failing()))).rejects.toBe(outage);
});
