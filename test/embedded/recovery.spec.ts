import { renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { EmbeddedServer } from '../support/embedded-server';
import { folderOf } from '../support/files';
import { instance, scans } from '../support/scans';
import { hashedIdentityIn, HASHING_PROFILE, TestSite } from '../support/site';
import { waitFor } from '../support/wait';

const server = new EmbeddedServer();
const site = new TestSite(server);
beforeAll(() => server.start());
afterAll(() => server.stop());

const [SERIES, INSTANCES] = [40, 30];
const PixelData = Buffer.alloc(64 * 1024);
const source = folderOf(scans(SERIES, INSTANCES, { PatientName: 'CRASHMARKER', PixelData }));

async function restart(env) {
  await server.stop('SIGKILL');
  await server.start(env);
}

async function importUntil(project, hasReached) {
  const importing = site.start(...project.importArgs(source, '--type', 'dicom', '--json'));
  const { client } = site;
  await waitFor('the moment', async () =>
    (await client.listImports({ query: { project: project.id } })).items.some(hasReached),
  );
  return importing;
}

const allEnded = () =>
  waitFor('every run to end', async () => (await site.client.getStatus({})).active_runs === 0);

async function expectOnceAfterCrash(project, importing, files, scansOf) {
  importing.child.kill('SIGKILL');
  await restart();
  const { counts } = await project.import(files);
  await allEnded();
  const expected = scansOf(await hashedIdentityIn(project));
  expect(counts.done + counts.skipped).toBe(Object.keys(expected).length);
  await project.expectInstances(expected);
  expect(await server.placesHolding('CRASHMARKER')).toEqual([]);
}

it('stores each instance once after kill -9 while files arrive, a restart and the same import', async () => {
  const project = await site.newProject({ profile: HASHING_PROFILE });
  const importing = await importUntil(
    project,
    ({ counts, unread_uploads }) => counts.total + unread_uploads > 0,
  );
  await expectOnceAfterCrash(project, importing, source, (identity) =>
    scans(SERIES, INSTANCES, { ...identity, PixelData }),
  );
});

// Lets a project's first files be committed, and makes each later transaction that adds one wait for this connection.
const STOP_AFTER_FIRST_FILES = `
  CREATE FUNCTION stop_filing() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
    IF current_setting('test.filing', true) IS DISTINCT FROM 'begun' THEN
      PERFORM set_config('test.filing', 'begun', true);
      PERFORM pg_advisory_xact_lock_shared(1, 1) WHERE EXISTS (SELECT FROM file WHERE "projectId" = NEW."projectId");
    END IF;
    RETURN NEW;
  END $$;
  CREATE TRIGGER stop_filing BEFORE INSERT ON file FOR EACH ROW EXECUTE FUNCTION stop_filing();
  SELECT pg_advisory_lock(1, 1)`;
const STOPPED = `SELECT FROM pg_locks WHERE locktype = 'advisory' AND (classid, objid) = (1, 1) AND NOT granted`;

it('stores each instance once after kill -9 while series are placed, a restart and the same import', async () => {
  const db = await server.connect();
  await db.query(STOP_AFTER_FIRST_FILES);
  // An import that is filed all at once has no middle, so a larger one follows.
  for (let series = SERIES; ; series *= 4) {
    const project = await site.newProject({ profile: HASHING_PROFILE });
    const files = folderOf(scans(series, 2, { PatientName: 'CRASHMARKER' }));
    const importing = site.start(...project.importArgs(files, '--type', 'dicom'));
    const hasEnded = () => importing.child.exitCode !== null;
    await waitFor('filing to stop', async () => hasEnded() || (await db.query(STOPPED)).rowCount);
    if (importing.child.exitCode === 0) continue;

    const [{ status, counts }] = (await site.client.listImports({ query: { project: project.id } })).items;
    const filed = (await project.files()).length;
    expect([status, counts.done > 0, counts.pending > 0, filed > 0, filed < series]).toEqual([
      'running',
      true,
      true,
      true,
      true,
    ]);
    await expectOnceAfterCrash(project, importing, files, (identity) => scans(series, 2, identity));
    return server.query('DROP FUNCTION stop_filing CASCADE');
  }
});

it('sends only the rest when an interrupted upload is run again', async () => {
  const project = await site.newProject();
  const args = project.importArgs(source, '--type', 'dicom', '--json');
  const importing = await importUntil(project, ({ counts }) => counts.total > 0);
  importing.child.kill('SIGKILL');
  await importing.finished;
  const [{ id }] = await site.json('import', 'list', '-p', project.path);

  const { stdout, stderr } = await site.run(...args);
  // The request to seal it may have been on its way, and then there is nothing to resume.
  expect(stderr.includes('Resuming')).toBe(JSON.parse(stdout).id === id);
  const first = await site.json('import', 'get', id, '--wait');
  expect(first).toMatchObject({ status: 'completed', counts: { total: SERIES * INSTANCES, failed: 0 } });
  expect(await project.instances()).toHaveLength(SERIES * INSTANCES);
});

it('cancels on Ctrl-C, with counts that add up and no raw bytes left', async () => {
  const project = await site.newProject({ profile: HASHING_PROFILE });
  const importing = await importUntil(project, ({ counts }) => counts.total > 0);
  importing.child.kill('SIGINT');
  const { code, stdout } = await importing.finished;
  expect([code, JSON.parse(stdout)]).toMatchObject([1, { status: 'cancelled', counts: { pending: 0 } }]);
  await waitFor('the uploads to go', async () => (await server.blobKeys('incoming/')).length === 0);
});

it('shows a parked event on its run, and finishes the run when the event is replayed', async () => {
  await restart({ LARMOR_EVENT_ATTEMPTS: '2' });
  const project = await site.newProject();
  const blobs = join(server.data, 'store/blobs');
  await project.upload('first.txt', 'makes the folder');
  renameSync(blobs, `${blobs}.away`);
  writeFileSync(blobs, 'in the way');
  const run = await project.import({ a: instance() });
  expect(run).toMatchObject({
    status: 'failed',
    error: expect.stringMatching(/deid service gave up.*ENOTDIR.*admin events replay/),
  });

  rmSync(blobs);
  renameSync(`${blobs}.away`, blobs);
  await site.json('admin', 'events', 'replay', '--all');
  expect(await site.json('import', 'get', run.id, '--wait')).toMatchObject({
    status: 'completed',
    counts: { done: 1 },
  });
  expect(await site.json('admin', 'events', 'list')).toEqual([]);
});

it('expires held items and source paths, and collects only blobs that nothing names', async () => {
  const project = await site.newProject();
  const run = await project.import({ a: instance(), b: instance({ PixelData: Buffer.alloc(2) }) });
  folderOf(
    {
      'blobs/00/orphan': 'x',
      'blobs/00/half.part': 'x',
      'incoming/gone/orphan': 'x',
      'exports/gone/sidecar': 'x',
    },
    join(server.data, 'store'),
  );
  await restart({ LARMOR_HOLD_DAYS: '0', LARMOR_REPORT_DAYS: '0', LARMOR_GARBAGE_HOURS: '0' });
  await site.json('admin', 'sweep');

  const files = (await site.json('ls', '-r')).filter(({ type }) => type === 'file');
  await waitFor('the garbage to go', async () => (await server.blobKeys('')).length === files.length);
  await waitFor('the paths to go', async () => '(purged)' in (await project.itemsOf(run)));
  expect(await project.itemsOf(run)).toEqual({
    '(purged)': expect.objectContaining({ status: 'failed', code: 'expired' }),
  });
  expect(await project.instances()).toHaveLength(1);
});
