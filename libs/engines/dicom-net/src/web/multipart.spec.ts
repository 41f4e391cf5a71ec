import fc from 'fast-check';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { parseAccept } from './media-type';
import { MultipartError, readMultipart, writeMultipart } from './multipart';

const SEEDED = { seed: 9, numRuns: 150 };

async function* cut(bytes, size) {
  for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
}

async function read(body, boundary, chunkSize = 1024) {
  const parts = [];
  for await (const { type, content } of readMultipart(cut(Buffer.from(body, 'latin1'), chunkSize), boundary))
    parts.push([type, (await buffer(Readable.from(content))).toString('latin1')]);
  return parts;
}

/** Rich in what looks like the start of a delimiter. */
const contents = fc.array(
  fc.string({ unit: fc.constantFrom('\r', '\n', '-', '\r\n--', '\0', 'x', '\xff') }),
  { maxLength: 4 },
);

async function written(texts) {
  const { contentType, body } = writeMultipart(
    'a/b',
    texts.map((text) => ({ content: [Buffer.from(text, 'latin1')] })),
  );
  return [await buffer(body), contentType.split('boundary=')[1]];
}

it('reads what it wrote, however the body is cut into chunks', () =>
  fc.assert(
    fc.asyncProperty(contents, fc.integer({ min: 1, max: 90 }), async (texts, size) => {
      expect(await read(...(await written(texts)), size)).toEqual(texts.map((text) => ['a/b', text]));
    }),
    SEEDED,
  ));

it('never takes a body that is cut short for a whole one', () =>
  fc.assert(
    fc.asyncProperty(contents, fc.nat(), async (texts, at) => {
      const [body, boundary] = await written(texts);
      await expect(read(body.subarray(0, at % body.length), boundary)).rejects.toThrow(MultipartError);
    }),
    SEEDED,
  ));

it('passes over a preamble, padding, an epilogue and a part that nobody reads', async () => {
  const body = 'preamble\r\n--b \r\nCONTENT-TYPE:a/b\r\n\r\none\r\n--b\r\n\r\ntwo\r\n--b--\r\nepilogue';
  expect(await read(body, 'b')).toEqual([
    ['a/b', 'one'],
    [undefined, 'two'],
  ]);
  expect(await Readable.from(readMultipart(cut(Buffer.from(body), 3), 'b')).toArray()).toHaveLength(2);
});

it('refuses endless headers', async () => {
  await expect(read(`--b\r\nX: ${'x'.repeat(20_000)}`, 'b')).rejects.toThrow('headers are too long');
});

it('reads Accept by weight, with or without quotes around a type', () => {
  const ranges = parseAccept(
    'multipart/related; type=image/jls; q=0.5, a/b; q=0, multipart/related; type="a,b"',
  );
  expect(ranges.map(({ parameters }) => parameters.get('type'))).toEqual(['a,b', 'image/jls']);
});
