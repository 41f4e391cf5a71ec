import { writeTar, type NewTarEntry } from '@larmor/archive';
import { ENTRY_NOTE, type EntryNote } from '@larmor/contracts';
import { readChunks } from '@larmor/dicom';
import type { Member } from '@larmor/intake';
import { newIncomingKey, type BlobInfo, type BlobStore } from '@larmor/storage';

const BATCH = { files: 1000, bytes: 64 * 1024 * 1024 };

/** Stores an archive's members as batches like those that a client uploads: all of them, or none. */
export async function storeMembers(
  blobs: BlobStore,
  runId: string,
  members: AsyncGenerator<Member>,
): Promise<BlobInfo[]> {
  const stored: BlobInfo[] = [];
  let next = await members.next();

  async function* batch(): AsyncGenerator<NewTarEntry> {
    for (let [files, bytes] = [0, 0]; !next.done && files < BATCH.files && bytes < BATCH.bytes; files++) {
      const { file, source, refusal } = next.value;
      const note: EntryNote = { unsent: refusal, size: file.size };
      yield source
        ? { ...file, content: readChunks(source) }
        : { ...file, size: 0, content: [], pax: { [ENTRY_NOTE]: JSON.stringify(note) } };
      bytes += file.size;
      next = await members.next();
    }
  }

  try {
    while (!next.done) stored.push(await blobs.put(newIncomingKey(runId), writeTar(batch())));
    return stored;
  } catch (error) {
    for (const { key } of stored) await blobs.delete(key);
    throw error;
  }
}
