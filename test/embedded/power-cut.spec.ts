// kill -9 leaves the kernel's cache whole, so only these tests can notice a missing or late sync.
import { folderUrl } from '@larmor/external-storage';
import { mkdirSync, readFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { runLarmor } from '../support/cli';
import { EmbeddedServer } from '../support/embedded-server';
import { filesIn } from '../support/files';
import { importsOf, newScanner } from '../support/pacs';
import { instance, scans } from '../support/scans';
import { scratchFolder } from '../support/scratch';
import { TestSite } from '../support/site';
import { SyncRecord } from '../support/sync-record';

const server = new EmbeddedServer();
const site = new TestSite(server);
const record = new SyncRecord();
const store = join(server.data, 'store');
const SOURCE = { ...scans(4, 2), 'notes.txt': Buffer.from('Not a scan.') };

let project;
beforeAll(async () => {
  await server.start(record.env);
  // As if another writer had just made them, and not yet synced them.
  for (let byte = 0; byte < 256; byte++)
    mkdirSync(join(store, 'blobs', byte.toString(16).padStart(2, '0')), { recursive: true });
  project = await site.newProject();
  expect((await project.seed(SOURCE)).counts.done).toBe(9);
});
afterEach(() => expect(record.renamedTooSoon()).toEqual([]));
afterAll(() => server.stop());

const contentsOf = (root) =>
  Object.fromEntries(filesIn(root).map((path) => [path, readFileSync(join(root, path))]));
const storeAt = ({ moment }) => Buffer.concat(Object.values(record.survivors(store, moment)));

/** A command of its own, and what it has synced by its end. */
async function recordOf(...args) {
  const own = new SyncRecord();
  expect(await runLarmor(args, { env: { ...site.env, ...own.env } })).toMatchObject({ code: 0 });
  expect(own.renamedTooSoon()).toEqual([]);
  return own;
}

it('has an upload on disk before it answers', () => {
  const answers = record.events().filter(({ said }) => said?.startsWith('HTTP/1.1 2'));
  // The project and the import are made first.
  const onDisk = storeAt(answers[2]);
  expect(Object.keys(SOURCE).filter((path) => !onDisk.includes(SOURCE[path]))).toEqual([]);
});

it('has each blob on disk, under its name, before the database hears of it', async () => {
  const keys = await server.blobKeys('blobs/');
  expect(keys).toHaveLength(5);
  for (const key of keys) {
    const { moment } = record.events().find(({ said }) => said?.includes(key));
    expect([key, record.survivors(store, moment)[key]]).toEqual([key, readFileSync(join(store, key))]);
  }
});

it('has each instance from a scanner on disk before it acknowledges that one', async () => {
  const own = await site.newProject();
  const scanner = await newScanner(site, { routes: [{ called_ae: 'LARMOR', project_id: own.id }] });
  const pixels = [1, 2, 3].map((number) => Buffer.from(`The pixels of image ${number}.`.repeat(2)));
  await scanner.send(pixels.map((PixelData, index) => instance({ number: index + 1, PixelData })));
  await importsOf(own, 3);

  const P_DATA = '\x04\0';
  const acknowledgements = record
    .events()
    .filter(({ from, said }) => from === server.dicomPorts[0] && said.startsWith(P_DATA));
  expect(acknowledgements.map((each, index) => storeAt(each).includes(pixels[index]))).toEqual([
    true,
    true,
    true,
  ]);
});

it('has an export on disk when it has ended, whether the site or the command wrote it', async () => {
  const [bySite, byCommand] = [scratchFolder(), scratchFolder()];
  const { id } = await project.export((await project.addStorage(folderUrl(bySite))).id);
  const { moment } = record
    .events()
    .find(({ said }) => said?.includes(id) && said.includes('"status":"completed"'));
  expect(filesIn(bySite)).toHaveLength(4);
  expect(record.survivors(bySite, moment)).toEqual(contentsOf(bySite));

  const command = await recordOf(...project.exportArgs(byCommand));
  expect(command.survivors(byCommand)).toEqual(contentsOf(bySite));
});

it('has all of a backup on disk before its manifest, and a restored site on disk when the command ends', async () => {
  const [backup, restored] = [join(scratchFolder(), 'backup'), join(scratchFolder(), 'site')];
  const backingUp = await recordOf('admin', 'backup', backup, '--data', server.data);
  const { 'backup.json': manifest, ...rest } = contentsOf(backup);
  const { moment } = backingUp
    .events()
    .find(({ renaming, to }) => renaming && basename(to) === 'backup.json');
  expect(backingUp.survivors(backup, moment)).toMatchObject(rest);
  expect(backingUp.survivors(dirname(backup))['backup/backup.json']).toEqual(manifest);

  const restoring = await recordOf('admin', 'restore', backup, '--data', restored);
  // Postgres syncs its own files.
  const own = Object.entries(contentsOf(dirname(restored))).filter(
    ([path]) => !path.startsWith('site/postgres/'),
  );
  expect(own.length).toBeGreaterThan(5);
  expect(restoring.survivors(dirname(restored))).toMatchObject(Object.fromEntries(own));
});
