import { execFileSync } from 'node:child_process';
import {
  appendFileSync,
  existsSync,
  readdirSync,
  readFileSync,
  realpathSync,
  renameSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { open as openFile } from 'node:fs/promises';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import {
  externalStorageContract,
  failure,
  inPieces,
  listed,
  MIB,
  pathsIn,
  textOf,
} from '../../../../../test/support/external-storage-contract';
import { filesIn, folderOf } from '../../../../../test/support/files';
import { scratchFolder } from '../../../../../test/support/scratch';
import { killWhileWriting, writeWithoutRoom } from '../../../../../test/support/storage-writer';
import { folderUrl, openStorage } from '..';
import { FolderRoot } from './folder-root';

const open = (root, options) => openStorage(folderUrl(root), options);

describe('the contract', () => {
  const url = folderUrl(folderOf({ 'odd ?#%41 name/other': '' }) + '/odd ?#%41 name');
  externalStorageContract('fs', () => url);
});

describe('symbolic links', () => {
  let root;
  let outside;
  beforeEach(() => {
    root = folderOf({ 'real/scan': 'inside' });
    // Its name starts like the root's, which a careless comparison would accept.
    outside = folderOf({ secret: 'outside' }, `${root}-next`);
    symlinkSync(outside, join(root, 'out'));
    symlinkSync(join(outside, 'secret'), join(root, 'out-file'));
    symlinkSync('real', join(root, 'alias'));
  });

  it('are read inside the root, and reported otherwise', async () => {
    symlinkSync('..', join(root, 'real/up'));
    symlinkSync('self', join(root, 'self'));
    symlinkSync('nowhere', join(root, 'broken'));
    const storage = await open(root);
    expect(await listed(storage)).toMatchObject([
      { path: 'alias/scan', size: 6 },
      { path: 'alias/up', status: 'skipped', problem: expect.stringContaining('loops') },
      { path: 'broken', status: 'failed' },
      { path: 'out', status: 'skipped', problem: expect.stringContaining('leads out') },
      { path: 'out-file', status: 'skipped' },
      { path: 'real/scan', size: 6 },
      { path: 'real/up', status: 'skipped' },
      { path: 'self', status: 'skipped' },
    ]);
    expect(await textOf(storage, 'alias/scan')).toBe('inside');
    for (const path of ['out/secret', 'out-file']) {
      expect((await failure(storage.stream(path))).code).toBe('bad-path');
      expect((await failure(storage.stat(path))).code).toBe('bad-path');
    }
    expect((await failure(listed(await open(root, { prefix: 'out' })))).code).toBe('bad-path');
  });

  it("are read wherever they lead in a user's own folder", async () => {
    const storage = await open(root, { followLinksOut: true });
    expect(await pathsIn(storage)).toEqual(['alias/scan', 'out/secret', 'out-file', 'real/scan']);
    expect(await textOf(storage, 'out/secret')).toBe('outside');
  });

  it.each([false, true])(
    'are never written or deleted through (followLinksOut: %s)',
    async (followLinksOut) => {
      const storage = await open(root, { followLinksOut });
      for (const path of ['out/secret', 'out/new/file', 'alias/scan']) {
        expect((await failure(storage.write(path, inPieces('x')))).code).toBe('bad-path');
        expect((await failure(storage.delete(path))).code).toBe('bad-path');
      }
      const below = await open(root, { prefix: 'out', followLinksOut });
      expect((await failure(below.write('secret', inPieces('x')))).code).toBe('bad-path');
      await storage.write('out-file', inPieces('replaces the link'));
      await storage.delete('out');
      expect(readdirSync(outside)).toEqual(['secret']);
      expect(readFileSync(join(outside, 'secret'), 'utf8')).toBe('outside');
      expect(await pathsIn(storage)).toEqual(['alias/scan', 'out-file', 'real/scan']);
    },
  );

  // Only Linux tells where an open file is.
  if (process.platform === 'linux')
    it('lead nowhere when they take the place of a folder that was just checked', async () => {
      const folder = new FolderRoot(realpathSync(root), '', false);
      const swapped = join(folder.folder, 'out');
      expect((await failure(folder.inFolder(swapped, async () => {}))).code).toBe('bad-path');
      const file = await openFile(join(swapped, 'secret'));
      expect(() => folder.confirmForReading(file)).toThrow('leads out');
      await file.close();

      async function* swapping() {
        renameSync(join(root, 'real'), join(root, 'moved'));
        symlinkSync(outside, join(root, 'real'));
        yield Buffer.from('x');
      }
      await (await open(root)).write('real/secret', swapping());
      expect(readFileSync(join(root, 'moved/secret'), 'utf8')).toBe('x');
      expect(readFileSync(join(outside, 'secret'), 'utf8')).toBe('outside');
    });

  it('may be the root itself', async () => {
    await (await open(join(root, 'out'))).write('new', inPieces('x'));
    expect(filesIn(outside)).toEqual(['new', 'secret']);
  });
});

it('reports a pipe and a name that is not UTF-8, and does not wait on the pipe', async () => {
  const root = folderOf({ 'good \ufffd': 'x' });
  execFileSync('mkfifo', [join(root, 'pipe')]);
  writeFileSync(Buffer.from(`${root}/latin\xe9`, 'latin1'), 'x');
  const storage = await open(root);
  expect(await listed(storage)).toMatchObject([
    { path: 'good \ufffd', size: 1 },
    { path: 'latin\ufffd', status: 'failed' },
    { path: 'pipe', status: 'skipped' },
  ]);
  expect((await failure(storage.stream('pipe'))).code).toBe('bad-path');
});

it('notices a file that grows while it is read', async () => {
  const root = folderOf({ scan: Buffer.alloc(3 * MIB) });
  const stream = await (await open(root)).stream('scan');
  appendFileSync(join(root, 'scan'), 'more');
  expect((await failure(buffer(stream))).code).toBe('changed');
});

it('does not take a missing root for an empty one, but makes it to write', async () => {
  const root = join(scratchFolder(), 'new/deeper');
  const storage = await open(root);
  for (const attempt of [() => listed(storage), () => storage.check('read'), () => storage.check('write')])
    expect((await failure(attempt())).code).toBe('not-found');
  expect(existsSync(root)).toBe(false);
  await storage.write('a/b', inPieces('x'));
  expect(filesIn(root)).toEqual(['a/b']);
});

it('leaves no folder behind after a delete, a failed write or a check', async () => {
  const root = folderOf({ 'a/b/c/gone': '', 'a/kept': '' });
  const storage = await open(root);
  await storage.delete('a/b/c/gone');
  await failure(storage.write('x/y/z', inPieces('x'), { size: 2 }));
  await (await open(root, { prefix: 'not/yet' })).check('write');
  expect(readdirSync(root, { recursive: true })).toEqual(['a', 'a/kept']);
  await storage.delete('a/kept');
  expect(readdirSync(root)).toEqual([]);
});

it('writes into folders that deletes keep removing', async () => {
  const storage = await open(scratchFolder());
  const churn = async (name) => {
    for (let round = 0; round < 40; round++) {
      await storage.write(`a/b/${name}`, inPieces(name));
      expect(await textOf(storage, `a/b/${name}`)).toBe(name);
      await storage.delete(`a/b/${name}`);
    }
  };
  await Promise.all(['x', 'y', 'z'].map(churn));
});

it('says when a file and a folder want one name', async () => {
  const root = folderOf({ 'folder/file': 'x' });
  const storage = await open(root);
  for (const path of ['folder', 'folder/file/below', 'folder/file/far/below'])
    expect((await failure(storage.write(path, inPieces('y')))).code).toBe('bad-path');
  expect(filesIn(root)).toEqual(['folder/file']);
});

it('keeps the old file when a writer is killed, and sweeps what it left once that is old', async () => {
  const root = folderOf({ 'a/file': 'old' });
  const storage = await open(root);
  for (const path of ['a/file', 'b/new']) await killWhileWriting(folderUrl(root), path);
  expect(await pathsIn(storage)).toEqual(['a/file']);
  expect(await textOf(storage, 'a/file')).toBe('old');

  await storage.deleteUnfinished(new Date(Date.now() - 3_600_000));
  expect(filesIn(root)).toHaveLength(3);
  await storage.deleteUnfinished(new Date(Date.now() + 60_000));
  expect(readdirSync(root, { recursive: true })).toEqual(['a', 'a/file']);
});

it('keeps the old file, and leaves nothing, when there is no room', async () => {
  const root = folderOf({ file: 'old' });
  expect(await writeWithoutRoom(folderUrl(root), 'file')).toBe('no-space');
  expect(filesIn(root)).toEqual(['file']);
  expect(readFileSync(join(root, 'file'), 'utf8')).toBe('old');
});
