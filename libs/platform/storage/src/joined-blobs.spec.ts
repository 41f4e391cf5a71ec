import { createHash, randomBytes } from 'node:crypto';
import { readFileSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { gunzipSync, gzipSync } from 'node:zlib';
import { scratchFolder } from '../../../../test/support/scratch';
import { newBlobKey } from './blob-keys';
import { FolderBlobStore } from './folder-blob-store';
import { joinBlobs } from './joined-blobs';

const ENDING = Buffer.from('the end');
let root, store;
beforeEach(() => {
  root = scratchFolder();
  store = new FolderBlobStore(root);
});

const sha256 = (...chunks) => createHash('sha256').update(Buffer.concat(chunks)).digest('hex');
const pathOf = ({ blob }) => join(root, blob.key);

async function piece(length) {
  const bytes = randomBytes(length);
  return { blob: await store.put(newBlobKey(), [bytes]), length, bytes };
}

it('grows without reading its earlier parts', async () => {
  const [a, b, c] = [await piece(100), await piece(31), await piece(64)];
  const { blob } = await joinBlobs(store, [a, b], ENDING);
  rmSync(pathOf(a));
  rmSync(pathOf(b));
  const grown = await joinBlobs(store, [{ blob, length: 131 }, c], ENDING);
  expect(grown.blob.sha256).toBe(sha256(a.bytes, b.bytes, c.bytes, ENDING));
});

it('reads them once more if another build saved the state of its hash', async () => {
  const [a, b, c] = [await piece(100), await piece(31), await piece(64)];
  const { blob, recipe } = await joinBlobs(store, [a, b], ENDING);
  const text = gunzipSync(readFileSync(join(root, recipe.key))).toString();
  writeFileSync(join(root, recipe.key), gzipSync(text.replace(/(?<="hashState":").{4}/, 'AAAA')));
  const grown = await joinBlobs(store, [{ blob, length: 131 }, c], ENDING);
  expect(grown.blob.sha256).toBe(sha256(a.bytes, b.bytes, c.bytes, ENDING));
});

it('gives no new checksum to damaged bytes, and does not grow from the middle of a part', async () => {
  const [a, b] = [await piece(100), await piece(31)];
  const { blob } = await joinBlobs(store, [a, b], ENDING);
  await expect(joinBlobs(store, [{ blob, length: 130 }, b], ENDING)).rejects.toThrow('do not end at');
  writeFileSync(pathOf(a), b.bytes);
  await expect(joinBlobs(store, [a, b], ENDING)).rejects.toThrow('does not match its checksum');
});

it.each([100, 2 ** 20 + 1])('fails a read if a part of %i bytes is short or missing', async (length) => {
  const [a, b] = [await piece(length), await piece(31)];
  const { blob } = await joinBlobs(store, [a, b], ENDING);
  truncateSync(pathOf(a), length - 1);
  await expect(buffer(await store.stream(blob.key))).rejects.toThrow('ends before');
  rmSync(pathOf(a));
  await expect(buffer(await store.stream(blob.key))).rejects.toMatchObject({ code: 'ENOENT' });
});

it('asks the store for one part to read a range, and for the recipe only the first time', async () => {
  const pieces = await Promise.all(Array.from({ length: 40 }, () => piece(10)));
  const { blob } = await joinBlobs(store, pieces, ENDING);
  const [reads, streams] = [jest.spyOn(store, 'readStored'), jest.spyOn(store, 'streamStored')];
  const read = await Promise.all(
    pieces.map((_, index) => store.read(blob.key, { offset: index * 10, length: 10 })),
  );
  expect(read).toEqual(pieces.map(({ bytes }) => bytes));
  expect([reads.mock.calls.length, streams.mock.calls.length]).toEqual([40, 1]);
});
