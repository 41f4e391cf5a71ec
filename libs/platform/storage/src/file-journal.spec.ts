import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { scratchFolder } from '../../../../test/support/scratch';
import { FolderBlobStore } from './folder-blob-store';

const PREFIX = 'incoming/spool/a/';
const RECORDS = [Buffer.from('first'), Buffer.alloc(2.5 * 2 ** 20, 'long'), Buffer.from('the last')];

async function journalOf(records) {
  const root = scratchFolder();
  const store = new FolderBlobStore(root);
  const journal = await store.openJournal(PREFIX);
  for (const record of records) await journal.append([record.subarray(0, 2 ** 20), record.subarray(2 ** 20)]);
  const read = async () =>
    Promise.all(
      (await store.readJournal(PREFIX)).map(async (record) =>
        (await store.read(record.key, record)).toString(),
      ),
    );
  return { journal, read, path: join(root, PREFIX, 'journal') };
}

it('gives back whole records, and none of one whose content broke off', async () => {
  const { journal, read } = await journalOf(RECORDS);
  async function* broken() {
    yield RECORDS[1];
    throw new Error('The sender hung up.');
  }
  await expect(journal.append(broken())).rejects.toThrow('hung up');
  await journal.close();
  expect(await read()).toEqual(RECORDS.map(String));
});

it('leaves out a last record that a power cut has torn', async () => {
  const { journal, read, path } = await journalOf([RECORDS[0], RECORDS[2]]);
  await journal.close();
  const whole = readFileSync(path);
  for (let lost = 1; lost <= 16 + RECORDS[2].length; lost++) {
    for (const torn of [whole.subarray(0, -lost), Buffer.from(whole).fill(0, whole.length - lost)]) {
      writeFileSync(path, torn);
      expect(await read()).toEqual(['first']);
    }
  }
});

it('gives back small and long records in any mix, whether or not it was closed', async () => {
  const records = Array.from({ length: 40 }, (_, index) =>
    index % 13 === 9 ? RECORDS[1] : Buffer.alloc(1 + index * 997, `${index}`),
  );
  const { journal, read } = await journalOf(records);
  expect(await read()).toEqual(records.map(String));
  await journal.close();
  expect(await read()).toEqual(records.map(String));
});
