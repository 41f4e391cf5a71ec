import fc from 'fast-check';
import { buffer } from 'node:stream/consumers';
import { promisify } from 'node:util';
import { crc32 } from 'node:zlib';
import yauzl from 'yauzl';
import { ZipWriter } from './zip-writer';

async function write(files) {
  const zip = new ZipWriter();
  const members = [];
  async function* chunks() {
    for (const [name, bytes] of files) {
      members.push(yield* zip.member({ name, size: bytes.length, crc: crc32(bytes) }, [bytes]));
    }
    yield* zip.end();
  }
  const parts = [];
  for await (const chunk of chunks()) parts.push(chunk);
  return { archive: Buffer.concat(parts), members };
}

async function read(archive) {
  const zip = await promisify(yauzl.fromBuffer)(archive, { lazyEntries: true });
  const files = [];
  for await (const entry of zip.eachEntry()) {
    files.push([entry.fileName, await buffer(await zip.openReadStreamPromise(entry))]);
  }
  return files;
}

it('writes archives that another reader opens, with offsets that point at each member', async () => {
  const file = fc.tuple(
    fc.constantFrom('a.dcm', '頭/é.dcm'),
    fc.uint8Array().map((bytes) => Buffer.from(bytes)),
  );
  const property = fc.asyncProperty(fc.array(file), async (files) => {
    const { archive, members } = await write(files);
    expect(await read(archive)).toEqual(files);
    expect(members.map(({ name, offset, size }) => [name, archive.subarray(offset, offset + size)])).toEqual(
      files,
    );
  });
  await fc.assert(property, { seed: 1, numRuns: 30 });
});

it('switches to zip64 past 65,535 members', async () => {
  const { archive } = await write(
    Array.from({ length: 65_540 }, (_, index) => [`${index}`, Buffer.alloc(0)]),
  );
  const zip = await promisify(yauzl.fromBuffer)(archive, { lazyEntries: true });
  expect(zip.entryCount).toBe(65_540);
});

it('refuses content that differs from what was announced', async () => {
  const member = new ZipWriter().member({ name: 'a', size: 1, crc: 0 }, [Buffer.from('x')]);
  await expect(buffer(member)).rejects.toThrow('changed while');
});
