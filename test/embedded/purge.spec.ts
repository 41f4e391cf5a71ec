import { newBlobKey } from '@larmor/storage';
import { randomUUID } from 'node:crypto';
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { Readable } from 'node:stream';
import { tarOf } from '../support/archives';
import { EmbeddedServer } from '../support/embedded-server';
import { importsOf, newScanner } from '../support/pacs';
import { instance } from '../support/scans';
import { TestSite } from '../support/site';
import { waitFor } from '../support/wait';

const SETTINGS = { LARMOR_EVENT_ATTEMPTS: '2', LARMOR_HOLD_DAYS: '0' };

const server = new EmbeddedServer();
const site = new TestSite(server);
beforeAll(() => server.start(SETTINGS));
afterAll(() => server.stop());

/** A project with a subject to purge, and one to keep. */
async function study() {
  const project = await site.newProject();
  const pixels = `PIXELS${randomUUID()}`;
  await project.import({
    a: instance({ PatientID: 'withdrawn', PixelData: Buffer.from(pixels) }),
    b: instance({ patient: 2 }),
  });
  const purge = () => site.client.purge({ body: { path: `${project.path}/withdrawn` } });
  return { project, pixels, purge };
}

const purgesOf = ({ id }) =>
  server.query(`SELECT * FROM run WHERE kind = 'purge' AND "projectId" = $1`, [id]);

/** Asks for the purge, and keeps it in the middle of its transaction until `blocker` is ended. */
async function beginPurge({ project, purge }) {
  const blocker = await server.connect();
  await blocker.query('BEGIN');
  const lock = 'SELECT pg_backend_pid() AS pid FROM container WHERE id = $1 FOR SHARE';
  const [{ pid }] = (await blocker.query(lock, [project.id])).rows;
  const answer = purge().catch((error) => error);
  const waiting = 'SELECT FROM pg_stat_activity WHERE $1 = ANY (pg_blocking_pids(pid))';
  await waitFor('the purge to wait', async () => (await server.query(waiting, [pid])).length > 0);
  return { blocker, answer };
}

async function expectPurged({ project, pixels }) {
  const run = await waitFor('the purge', async () => (await purgesOf(project)).find((run) => run.finishedAt));
  expect(run).toMatchObject({ status: 'completed', error: null, result: { containers: 3, files: 1 } });
  expect(JSON.stringify(run)).not.toContain('withdrawn');
  expect(await project.instances()).toHaveLength(1);
  await waitFor('the blobs to go', async () => (await server.placesHolding(pixels)).length === 0);
}

it('finishes a purge that it had accepted before kill -9, and shows it as no import or export', async () => {
  const withdrawn = await study();
  const { blocker, answer } = await beginPurge(withdrawn);
  const query = { project: withdrawn.project.id };
  expect((await site.client.listImports({ query })).items).toHaveLength(1);
  expect((await site.client.listExports({ query })).items).toEqual([]);
  expect(await site.client.getStatus({})).toMatchObject({ active_runs: 0 });
  expect(await withdrawn.project.instances()).toHaveLength(2);

  await server.stop('SIGKILL');
  await blocker.end();
  expect(await answer).toBeInstanceOf(Error);
  await server.start(SETTINGS);
  await expectPurged(withdrawn);
});

it('says that a purge has erased nothing when its event is parked, and keeps it for a replay', async () => {
  const withdrawn = await study();
  await server.query(`CREATE TABLE obstacle AS SELECT id FROM container WHERE level = 'subject';
    ALTER TABLE obstacle ADD FOREIGN KEY (id) REFERENCES container`);
  await expect(withdrawn.purge()).rejects.toMatchObject({
    status: 503,
    message: expect.stringMatching(/^Nothing has been erased.*admin events replay/),
  });
  expect(await withdrawn.project.instances()).toHaveLength(2);

  await site.json('admin', 'sweep');
  const sweeps = "SELECT FROM outbox WHERE type = 'maintenance.due'";
  await waitFor('the sweep', async () => (await server.query(sweeps)).length === 0);
  await server.query('DROP TABLE obstacle');
  await site.json('admin', 'events', 'replay', '--all');
  await expectPurged(withdrawn);
});

it('tells a client that waits for a purge that the site is stopping, and finishes it all the same', async () => {
  const withdrawn = await study();
  const { blocker, answer } = await beginPurge(withdrawn);
  const stopped = server.stop();
  expect(await answer).toMatchObject({ status: 503, message: expect.stringContaining('will finish it') });
  await blocker.end();
  await stopped;
  await server.start(SETTINGS);
  await expectPurged(withdrawn);
});

it('answers with the label of an export that had the subject, and keeps only its id', async () => {
  const withdrawn = await study();
  const label = 'Scans of withdrawn';
  const { id } = await site.client.createExport({ body: { project_id: withdrawn.project.id, label } });
  await waitFor(
    'its plan',
    async () => (await site.client.getExport({ params: { id } })).status === 'running',
  );
  expect((await withdrawn.purge()).exports).toMatchObject([{ id, label, files: 1 }]);
  await expectPurged(withdrawn);
});

it('holds what a scanner sends of a withdrawn patient, and deletes it when its time is up', async () => {
  const project = await site.newProject({ profile: 'extends: basic' });
  const pixels = `PIXELS${randomUUID()}`;
  const scan = (study) =>
    instance({ patient: 9, PatientID: 'LEFT-9', study, PixelData: Buffer.from(pixels) });
  await project.seed({ a: scan(1) });
  const [label] = await project.paths('subject');
  await site.client.purge({ body: { path: `${project.path}/${label}`, withdraw: true } });
  expect(JSON.stringify(await server.query('SELECT * FROM withdrawal'))).not.toMatch(
    new RegExp(`LEFT-9|${label}`),
  );

  const scanner = await newScanner(site, { routes: [{ called_ae: 'LARMOR', project_id: project.id }] });
  await scanner.send([scan(2)]);
  const [, pushed] = await importsOf(project, 2);
  await site.json('admin', 'sweep');
  await waitFor('the bytes to go', async () => (await server.placesHolding(pixels)).length === 0);
  expect(Object.values(await project.itemsOf(pushed))).toMatchObject([
    { status: 'skipped', code: 'withdrawn' },
  ]);
  expect(await scanner.held()).toEqual([]);
});

it('reaches what a crash left of the patient, and spares what others still need', async () => {
  await server.stop();
  await server.start();
  const withdrawn = await study();
  const { project, pixels } = withdrawn;
  const plant = (key, content) => {
    const path = join(server.data, 'store', key);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, content);
  };
  const { id } = await site.client.createImport({
    body: { project_id: project.id, rules: [{ type: 'dicom' }] },
  });
  const other = instance({ patient: 3 });
  const tar = await tarOf({
    a: instance({ PatientID: 'withdrawn', study: 2, PixelData: Buffer.from(pixels) }),
    other,
  });
  await site.client.uploadToImport({
    params: { id, upload_id: randomUUID() },
    content: () => Readable.from([tar]),
  });
  await server.stop('SIGKILL');
  for (const key of [newBlobKey(), `${newBlobKey()}.part`, `incoming/${id}/${randomUUID()}.part`])
    plant(key, pixels);
  await new Promise((resolve) => setTimeout(resolve, 100));
  await server.start();
  const ended = await project.seed({ b: instance({ patient: 2 }) });
  plant(newBlobKey(ended.id), pixels);
  plant(newBlobKey(id), 'BEINGWRITTEN');

  await withdrawn.purge();
  await expectPurged(withdrawn);
  expect(await server.placesHolding('BEINGWRITTEN')).toHaveLength(1);
  await site.client.sealImport({ params: { id } });
  await importsOf(project, 5);
  expect(await project.itemsOf({ id })).toMatchObject({ other: { status: 'done', reason: null } });
  expect((await project.instances()).map(([, bytes]) => bytes)).toContainEqual(other);
});
