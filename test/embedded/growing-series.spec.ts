import { createHash, randomBytes } from 'node:crypto';
import { readFileSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { runLarmor } from '../support/cli';
import { EmbeddedServer } from '../support/embedded-server';
import { filesIn, unzip } from '../support/files';
import { endedJobs, startBatch } from '../support/gears';
import { dicomWebOf } from '../support/pacs';
import { instance } from '../support/scans';
import { scratchFolder } from '../support/scratch';
import { TestSite } from '../support/site';
import { waitFor } from '../support/wait';

const [site, restored] = [new TestSite(new EmbeddedServer()), new TestSite(new EmbeddedServer())];
beforeAll(() => site.server.start());
afterAll(() => Promise.all([site, restored].map(({ server }) => server.stop())));

const STUDY = '/studies/1.2.826.0.1.3680043.10.999.1.1';
const IMAGES = Array.from({ length: 30 }, (_, index) =>
  instance({ number: index + 1, PixelData: randomBytes(20_000) }),
);
/** Neither in order nor against it. */
const ARRIVING = IMAGES.map((_, index) => IMAGES[(index * 7 + 3) % IMAGES.length]);

const sha256 = (bytes) => createHash('sha256').update(bytes).digest('hex');
const hashesIn = async (zip) => (await unzip(zip)).map(([, bytes]) => sha256(bytes));

async function versionsOf({ id }) {
  const { items } = await site.client.listFileVersions({ params: { id } });
  return items.map(({ version }) => version).sort((a, b) => a - b);
}

const untilVersionsAre = (file, versions) =>
  waitFor(`only versions ${versions}`, async () => `${await versionsOf(file)}` === `${versions}`);

async function download({ client }, { id }, version) {
  return Buffer.from(await (await client.downloadFile({ params: { id }, query: { version } })).arrayBuffer());
}

describe('a series that is sent one image at a time', () => {
  let project, snapshot, file;
  const held = IMAGES.filter((image) => ARRIVING.slice(0, 10).includes(image));

  beforeAll(async () => {
    project = await site.newProject();
    for (const [index, image] of ARRIVING.entries()) {
      if (index === 10) snapshot = await site.client.createSnapshot({ body: { project_id: project.id } });
      expect((await dicomWebOf(project).store([image])).status).toBe(200);
    }
    [file] = await project.files();
    await untilVersionsAre(file, [10, 30]);
  });

  it('settles at little more than its size', async () => {
    // A part for each image, and a recipe for each version.
    await waitFor('the recipes to go', async () => (await site.server.blobKeys('')).length === 32);
    const sizes = (await site.server.blobKeys('')).map(
      (key) => statSync(join(site.server.data, 'store', key)).size,
    );
    expect(sizes.reduce((sum, size) => sum + size)).toBeLessThan(1.1 * Buffer.concat(IMAGES).length);
  });

  it('is one zip in the order of its instances, to a download, a range, WADO-RS and an export', async () => {
    const zip = await download(site, file);
    expect(file).toMatchObject({ size: zip.length, hash: sha256(zip), zip_member_count: 30 });
    expect(await hashesIn(zip)).toEqual(IMAGES.map(sha256));

    const range = await fetch(`${site.server.url}/api/v1/files/${file.id}/content`, {
      headers: { authorization: `Bearer ${site.server.key}`, range: 'bytes=30000-' },
    });
    expect(sha256(Buffer.from(await range.arrayBuffer()))).toBe(sha256(zip.subarray(30_000)));
    expect((await dicomWebOf(project).parts(STUDY)).map(({ bytes }) => sha256(bytes))).toEqual(
      IMAGES.map(sha256),
    );

    const folder = scratchFolder();
    await project.export(folder, '--unzip', '--snapshot', snapshot.id);
    const exported = filesIn(folder).map((path) => sha256(readFileSync(join(folder, path))));
    expect(exported.sort()).toEqual(held.map(sha256).sort());
  });

  it('is backed up and restored, with the version that a snapshot holds', async () => {
    const backup = join(scratchFolder(), 'backup');
    expect((await site.run('admin', 'backup', backup, '--data', site.server.data)).code).toBe(0);
    expect(await runLarmor(['admin', 'restore', backup, '--data', restored.server.data])).toMatchObject({
      code: 0,
      stdout: expect.stringContaining('all are whole'),
    });
    await restored.server.start();
    expect(sha256(await download(restored, file))).toBe(file.hash);
    expect(await hashesIn(await download(restored, file, 10))).toEqual(held.map(sha256));

    const [{ blobKey }] = await restored.server.query(
      'SELECT "blobKey" FROM file_part ORDER BY size DESC LIMIT 1',
    );
    rmSync(join(restored.server.data, 'store', blobKey));
    expect(await restored.run('admin', 'verify')).toMatchObject({
      code: 1,
      stdout: expect.stringContaining('missing from the store'),
    });
  });

  it('loses that version with the snapshot, and every part with a purge', async () => {
    await site.client.deleteSnapshot({ params: { id: snapshot.id } });
    await site.client.startSweep();
    await untilVersionsAre(file, [30]);
    expect(sha256(await download(site, file))).toBe(file.hash);

    await site.client.purge({ body: { path: `${project.path}/P1` } });
    await waitFor('the parts to go', async () => (await site.server.blobKeys('')).length === 0);
  });
});

it('keeps a version that a user imported, that a job read, or whose instance was replaced, and ends a slow retrieval', async () => {
  const project = await site.newProject();
  const web = dicomWebOf(project);
  const imageOf = (number, rest) => instance({ series: 2, number, ...rest });
  await project.seed({ first: imageOf(1) });
  const [file] = await project.files();
  await web.store([imageOf(2)]);
  await endedJobs(site, { batch: (await startBatch(site, { id: 'dicom-qc' }, [project])).id }, 1);
  await web.store([imageOf(3)]);
  await project.seed({ again: imageOf(3, { Manufacturer: 'Other' }) }, { conflict_strategy: 'update' });
  await web.store([imageOf(4)]);

  // The answer stalls in the first series, which is more than the server reads ahead and the sockets hold.
  const large = [1, 2, 3].map((number) =>
    instance({ number, PixelData: Buffer.alloc(12 * 2 ** 20, number) }),
  );
  await web.store(large);
  const answer = await web.call(STUDY, { headers: { accept: '*/*' } });
  await web.store([imageOf(5)]);
  await untilVersionsAre(file, [1, 2, 3, 4, 6]);
  await waitFor(
    'the recipe to go',
    async () => (await site.server.query('SELECT FROM doomed_blob')).length === 0,
  );
  expect((await buffer(Readable.fromWeb(answer.body))).includes(imageOf(4))).toBe(true);
});

it('stores every image once when all of a series is sent at the same time', async () => {
  const project = await site.newProject();
  const answers = await Promise.all(ARRIVING.map((image) => dicomWebOf(project).store([image])));
  expect(answers.map(({ status }) => status)).toEqual(IMAGES.map(() => 200));
  const files = await project.files();
  expect(files).toMatchObject([{ version: 30 }]);
  expect(await hashesIn(await download(site, files[0]))).toEqual(IMAGES.map(sha256));
  expect(await site.run('admin', 'verify')).toMatchObject({ code: 0 });
});
