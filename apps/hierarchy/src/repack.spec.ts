import { ZipWriter } from '@larmor/archive';
import { newBlobKey, openBlobStore } from '@larmor/storage';
import { UniqueNames } from '@larmor/text';
import fc from 'fast-check';
import { createHash, randomBytes } from 'node:crypto';
import { buffer } from 'node:stream/consumers';
import { promisify } from 'node:util';
import { crc32 } from 'node:zlib';
import yauzl from 'yauzl';
import { scratchFolder } from '../../../test/support/scratch';
import { repack } from './repack';

let blobs;
beforeAll(async () => {
  blobs = await openBlobStore({ kind: 'folder', root: scratchFolder() });
});

const bytesOf = async (key) => buffer(await blobs.stream(key));
const instanceOf = (number, rest) => ({ number, name: `${number}.dcm`, bytes: randomBytes(2000), ...rest });

/** As the deid service does. */
async function stage(instances, isBare) {
  const members = [];
  async function* chunks() {
    const [zip, names] = [new ZipWriter(), new UniqueNames()];
    for (const { number, name: preferredName, bytes } of instances) {
      const entry = { name: names.claim(preferredName), size: bytes.length, crc: crc32(bytes) };
      if (isBare) yield bytes;
      const { offset } = isBare ? { offset: 0 } : yield* zip.member(entry, [bytes]);
      members.push({
        ...entry,
        offset,
        number,
        sopKey: `sop ${number}`,
        item: { member: { preferredName } },
      });
    }
    if (!isBare) yield* zip.end();
  }
  return { blob: await blobs.put(newBlobKey(), chunks()), members };
}

/** What filing keeps of one series. */
class Series {
  members = [];
  instances = new Map();
  parts = [];

  async receive(instances, { isBare = false } = {}) {
    // The first zip is stored as it was staged, which is in order.
    if (!this.blob) instances.sort((a, b) => a.number - b.number);
    const staged = await stage(instances, isBare);
    const accepted = staged.members.filter((_, index) => !instances[index].isRefused);
    if (accepted.length === 0) return undefined;
    for (const each of instances) if (!each.isRefused) this.instances.set(each.number, each);
    const members = [...new Map([...this.members, ...accepted].map((each) => [each.sopKey, each])).values()];
    members.sort((a, b) => a.number - b.number);
    const packed =
      !this.blob && accepted.length === instances.length
        ? { ...staged, members, parts: [], written: [] }
        : await repack(blobs, { stored: this.blob, staged: staged.blob, members });
    this.blob = packed.blob;
    this.members = packed.members.map(({ item, ...member }) => member);
    this.parts = packed.blob.key.startsWith('joined:') ? [...this.parts, ...packed.parts] : [];
    return { ...packed, staged: staged.blob };
  }

  async expectWhole() {
    const bytes = await bytesOf(this.blob.key);
    expect(this.blob).toMatchObject({
      size: bytes.length,
      sha256: createHash('sha256').update(bytes).digest('hex'),
    });
    const expected = [...this.instances.values()]
      .sort((a, b) => a.number - b.number)
      .map((each) => each.bytes);
    const zip = await promisify(yauzl.fromBuffer)(bytes, { lazyEntries: true });
    const listed = [];
    for await (const entry of zip.eachEntry()) {
      const at = entry.relativeOffsetOfLocalHeader + 30;
      expect(bytes.toString('utf8', at, at + entry.fileNameLength)).toBe(entry.fileName);
      listed.push([entry.fileName, entry.crc32, await buffer(await zip.openReadStreamPromise(entry))]);
    }
    expect(listed.map(([name, crc]) => [name, crc])).toEqual(
      this.members.map(({ name, crc }) => [name, crc]),
    );
    expect(new Set(listed.map(([name]) => name)).size).toBe(expected.length);
    const ranges = await Promise.all(
      this.members.map(({ offset, size }) => blobs.read(this.blob.key, { offset, length: size })),
    );
    for (const found of [listed.map(([, , content]) => content), ranges])
      expect(found.map((each) => each.toString('hex'))).toEqual(expected.map((each) => each.toString('hex')));
  }
}

it('gives one right zip, and keeps no refused or replaced bytes, in whatever order and pieces a series arrives', async () => {
  const instance = fc.record({
    number: fc.integer({ min: 1, max: 40 }),
    name: fc.oneof(fc.constantFrom('image.dcm', 'image_1.dcm', '頭.dcm'), fc.uuid(), fc.uuid()),
    isRefused: fc.nat(7).map((roll) => roll === 0),
    size: fc.integer({ min: 16, max: 300 }),
  });
  const arrival = fc.record({
    instances: fc.uniqueArray(instance, { selector: ({ number }) => number, minLength: 1, maxLength: 3 }),
    isBare: fc.boolean(),
  });
  const property = fc.asyncProperty(fc.array(arrival, { minLength: 2, maxLength: 8 }), async (arrivals) => {
    const [series, sent] = [new Series(), []];
    for (const { instances, isBare } of arrivals) {
      const some = instances.map((each) => ({ ...each, bytes: randomBytes(each.size) }));
      sent.push(...some);
      await series.receive(some, { isBare: isBare && some.length === 1 });
      if (!series.blob || series.members[0].offset === 0) continue;
      await series.expectWhole();
      const keys = series.parts.length > 0 ? series.parts.map(({ key }) => key) : [series.blob.key];
      const kept = Buffer.concat(await Promise.all(keys.map(bytesOf)));
      expect(sent.map(({ bytes }) => kept.includes(bytes))).toEqual(
        sent.map((each) => series.instances.get(each.number) === each),
      );
    }
  });
  await fc.assert(property, { seed: 1, numRuns: 20 });
});

it('writes only a small recipe for an instance that is accepted as it was staged', async () => {
  const series = new Series();
  for (let number = 60; number > 1; number--) await series.receive([instanceOf(number)]);
  const before = series.members;
  const streamed = jest.spyOn(blobs, 'stream');
  const { parts, written, staged, order } = await series.receive([instanceOf(1)]);

  expect(streamed.mock.calls.map(([key]) => key)).toEqual([
    order.stored.key.replace('joined:', ''),
    staged.key,
  ]);
  expect(parts.map(({ key }) => key)).toEqual([staged.key, ...written]);
  expect(parts[1].size).toBeLessThan(60 * 70);
  expect(series.members.slice(1)).toEqual(before);
  await series.expectWhole();
});

it('numbers the newcomer, and not the stored member, when two have one name', async () => {
  const series = new Series();
  await series.receive([instanceOf(2, { name: 'image.dcm' })]);
  const { parts, staged } = await series.receive([instanceOf(1, { name: 'image.dcm' })]);
  expect(series.members.map(({ name }) => name)).toEqual(['image_1.dcm', 'image.dcm']);
  expect(parts).not.toContainEqual(staged);
  await series.expectWhole();
});
