import { readChunks } from '@larmor/dicom';
import { randomBytes } from 'node:crypto';
import { buffer } from 'node:stream/consumers';
import { FolderBlobStore } from '../../../libs/platform/storage/src/folder-blob-store';
import { scratchFolder } from '../../../test/support/scratch';
import { rawUnits } from './raw-sources';

const MB = 1024 * 1024;

it('reads many small units in one read, whatever their order, and a large one only as it is asked for', async () => {
  const blobs = new FolderBlobStore(scratchFolder());
  const upload = randomBytes(7 * MB);
  await blobs.put('upload', [upload]);
  const reads = jest.spyOn(blobs, 'read');
  const item = (offset, size) => ({ blobKey: 'upload', offset, size });
  const small = Array.from({ length: 100 }, (_, at) => [item(((at * 37) % 100) * 1500, 1000)]);
  const large = [item(MB, 3 * MB), item(4 * MB, 3 * MB)];

  const units = [];
  for await (const unit of rawUnits([...small.slice(0, 50), large, ...small.slice(50)], blobs))
    units.push(unit);
  expect(reads).toHaveBeenCalledTimes(1);

  const intact = [];
  for (const { items, read } of units) {
    for await (const { file, content } of read(items))
      if ((await buffer(readChunks(content))).equals(upload.subarray(file.offset, file.offset + file.size)))
        intact.push(file);
  }
  expect(intact).toHaveLength(102);
  expect(reads).toHaveBeenCalledTimes(3);
});
