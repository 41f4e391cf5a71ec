import { blobStoreContract } from '../../../../test/support/blob-store-contract';
import { scratchFolder } from '../../../../test/support/scratch';
import { FolderBlobStore } from './folder-blob-store';

blobStoreContract(() => new FolderBlobStore(scratchFolder()));

it('refuses a key that would leave the folder', async () => {
  await expect(new FolderBlobStore(scratchFolder()).put('a/../../b', [])).rejects.toThrow('cannot leave');
});
