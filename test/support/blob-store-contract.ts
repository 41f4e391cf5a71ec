import { joinBlobs, recipeKeyOf } from '@larmor/storage';
import { createHash, randomBytes, randomUUID } from 'node:crypto';
import { buffer } from 'node:stream/consumers';

/** What every BlobStore must do. `getStore` is called inside the tests. */
export function blobStoreContract(getStore) {
  let store, prefix;
  beforeEach(async () => {
    store = await getStore();
    prefix = `incoming/${randomUUID()}/`;
  });

  async function keys(under = prefix) {
    const found = [];
    for await (const { key } of store.list(under)) found.push(key);
    return found.sort();
  }

  it.each([0, 10, 20 * 1024 * 1024 + 1])(
    'stores %i bytes with their checksum, and reads them whole and by range',
    async (size) => {
      const bytes = randomBytes(size);
      const key = `${prefix}blob`;
      const sha256 = createHash('sha256').update(bytes).digest('hex');
      expect(await store.put(key, [bytes.subarray(0, 3), bytes.subarray(3)])).toEqual({ key, size, sha256 });
      expect((await buffer(await store.stream(key))).equals(bytes)).toBe(true);

      for (const range of [
        { offset: 0, length: 0 },
        { offset: size >> 1, length: Math.min(5, size) },
      ]) {
        const expected = bytes.subarray(range.offset, range.offset + range.length);
        expect(await store.read(key, range)).toEqual(expected);
        expect(await buffer(await store.stream(key, range))).toEqual(expected);
      }
      await expect(store.read(key, { offset: Math.max(0, size - 1), length: 2 })).rejects.toThrow();
    },
  );

  it.each([10, 20 * 1024 * 1024])(
    "stores nothing when the content fails after %i bytes, and passes the content's error on",
    async (size) => {
      const failure = new Error('the source broke');
      async function* content() {
        yield Buffer.alloc(size);
        throw failure;
      }
      await expect(store.put(`${prefix}blob`, content())).rejects.toBe(failure);
      expect(await keys()).toEqual([]);
    },
  );

  it('reads a joined blob as one, whole and by range, however often it has grown', async () => {
    // Parts that are fetched ahead, and one that is streamed. What follows each share is left out.
    const shares = [70, 3, 2 ** 20 + 5, ...Array(10).fill(100)].map((length) => randomBytes(length));
    const pieces = [];
    for (const share of shares) {
      const blob = await store.put(prefix + pieces.length, [share, Buffer.from('left out')]);
      pieces.push({ blob, length: share.length });
    }
    const earlier = (await joinBlobs(store, pieces.slice(0, 2), Buffer.from('first ending'))).blob;
    const ending = Buffer.from('second\nending');
    const { blob } = await joinBlobs(store, [{ blob: earlier, length: 73 }, ...pieces.slice(2)], ending);
    await store.delete(recipeKeyOf(earlier.key));

    const bytes = Buffer.concat([...shares, ending]);
    const size = bytes.length;
    expect(blob).toMatchObject({ size, sha256: createHash('sha256').update(bytes).digest('hex') });
    expect((await buffer(await store.stream(blob.key))).equals(bytes)).toBe(true);
    const edges = [0, 70, 71, size - 150, size - ending.length, size - 1, size];
    for (const offset of edges)
      for (const end of edges.filter((edge) => edge >= offset)) {
        const [range, expected] = [{ offset, length: end - offset }, bytes.subarray(offset, end)];
        expect((await store.read(blob.key, range)).equals(expected)).toBe(true);
        expect((await buffer(await store.stream(blob.key, range))).equals(expected)).toBe(true);
      }
    await expect(store.read(blob.key, { offset: size - 1, length: 2 })).rejects.toThrow('ends before');

    await store.delete(recipeKeyOf(blob.key));
    await expect(store.stream(blob.key)).rejects.toThrow();
  });

  it('rejects reading a missing blob, but not deleting one', async () => {
    await expect(store.stream(`${prefix}none`)).rejects.toThrow();
    await expect(store.delete(`${prefix}none`)).resolves.toBeUndefined();
    await expect(store.deletePrefix(prefix)).resolves.toBeUndefined();
  });

  it('lists and deletes by prefix, leaving its neighbours', async () => {
    for (const name of ['a/1', 'a/b/2', 'ab/3']) await store.put(prefix + name, [Buffer.from(name)]);
    expect(await keys(`${prefix}a/`)).toEqual([`${prefix}a/1`, `${prefix}a/b/2`]);
    await store.deletePrefix(`${prefix}a/`);
    await store.deleteUnfinished(prefix, new Date(Date.now() + 60_000));
    expect(await keys()).toEqual([`${prefix}ab/3`]);
  });
}
