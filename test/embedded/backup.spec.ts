import { SiteSecret } from '@larmor/config';
import { runningPostgresUrl } from '@larmor/db';
import { hasEnded } from '@larmor/sdk';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Client } from 'pg';
import { runLarmor } from '../support/cli';
import { EmbeddedServer } from '../support/embedded-server';
import { filesIn, folderOf } from '../support/files';
import { instance, scans, SOUTH } from '../support/scans';
import { scratchFolder } from '../support/scratch';
import { HASHING_PROFILE, TestSite } from '../support/site';
import { waitFor } from '../support/wait';

const [original, restored] = [new TestSite(new EmbeddedServer()), new TestSite(new EmbeddedServer())];
const backup = join(scratchFolder(), 'backup');
const backUp = (folder = backup) => original.run('admin', 'backup', folder, '--data', original.server.data);

let project;
beforeAll(async () => {
  await original.server.start();
  project = await original.newProject({ profile: HASHING_PROFILE });
});
afterAll(() => Promise.all([original, restored].map(({ server }) => server.stop())));

async function connectTo({ server: { data } }) {
  const password = new SiteSecret(readFileSync(join(data, 'site.secret'), 'utf8').trim()).keyedHash(
    'postgres password',
  );
  const client = new Client(await runningPostgresUrl(join(data, 'postgres'), password));
  await client.connect();
  return client;
}

async function exportOf(site) {
  const folder = scratchFolder();
  await site.json(...project.exportArgs(folder));
  return filesIn(folder).map((path) => [path, readFileSync(join(folder, path), 'base64')]);
}

function flipOneBit(path) {
  const bytes = readFileSync(path);
  bytes[bytes.length >> 1] ^= 1;
  writeFileSync(path, bytes);
}

it('restores a backup from the middle of an import to a site that finishes it, verifies and exports the same bytes', async () => {
  await project.import(scans(2, 3));
  // Held where some series are still raw and some are staged, and let go while the backup runs.
  const db = await connectTo(original);
  await db.query('BEGIN; LOCK instance IN SHARE MODE');
  const importing = project.import(scans(12, 3, { study: 2 }));
  await waitFor('a staged series', async () => (await db.query('SELECT FROM staged_file')).rowCount);
  expect((await backUp()).code).toBe(0);
  await db.end();
  const second = join(scratchFolder(), 'second');
  const [{ id }, meanwhile] = await Promise.all([importing, backUp(second)]);
  expect([meanwhile.code, filesIn(backup).some((path) => path.startsWith('store/incoming/'))]).toEqual([
    0,
    true,
  ]);

  const expected = await exportOf(original);
  expect(expected).toHaveLength(14);
  for (const folder of [second, backup]) {
    await restored.server.stop();
    rmSync(restored.server.data, { recursive: true, force: true });
    expect(await runLarmor(['admin', 'restore', folder, '--data', restored.server.data])).toMatchObject({
      code: 0,
      stdout: expect.stringContaining('all are whole'),
    });
    await restored.server.start();
    await waitFor('the import', async () => hasEnded(await restored.client.getImport({ params: { id } })));
    expect(await exportOf(restored)).toEqual(expected);
  }
  expect(await restored.run('admin', 'verify')).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('all are whole'),
  });
  const { reasons } = await restored.json(...project.importArgs({ a: instance(SOUTH) }, '--dry-run'));
  expect(reasons).toEqual([{ status: 'held', code: 'possibly-another-person', count: 1 }]);
});

it('has the audit entry of a change before the change is made', async () => {
  const db = await connectTo(restored);
  const outcomes = async () =>
    (
      await restored.client.listAuditEntries({ query: { action: 'updateContainer', target: project.id } })
    ).items.map(({ outcome }) => outcome);
  await db.query('BEGIN; LOCK revision');
  const change = restored.client.updateContainer({ params: { id: project.id }, body: { add_tags: ['x'] } });
  await waitFor('the entry', async () => (await outcomes()).includes('unanswered'));
  await db.end();
  await change;
  expect(await outcomes()).toEqual(['done']);
});

it('keeps the audit log from being changed, in the restored site too', async () => {
  const db = await connectTo(restored);
  for (const sql of ['DELETE FROM audit_entry', 'UPDATE audit_entry SET status = 0', 'TRUNCATE audit_entry'])
    await expect(db.query(sql)).rejects.toThrow('can only be added to');
  await db.end();
});

it('finds a flipped bit, a lost blob, and a row that is wrong about its blob', async () => {
  const db = await connectTo(restored);
  const [flipped, lost, misplaced] = (
    await db.query('SELECT id, name, "blobKey" FROM file ORDER BY "blobKey" LIMIT 3')
  ).rows;
  flipOneBit(join(restored.server.data, 'store', flipped.blobKey));
  rmSync(join(restored.server.data, 'store', lost.blobKey));
  await db.query('UPDATE instance SET "offset" = "offset" + 1 WHERE "fileId" = $1 AND number = 2', [
    misplaced.id,
  ]);
  await db.end();
  const { code, stdout } = await restored.run('admin', 'verify', '--json');
  const faults = JSON.parse(stdout).faults.sort((a, b) => (a.blob < b.blob ? -1 : 1));
  expect([code, ...faults.map(({ path, problem }) => [path.split('/').at(-1), problem])]).toEqual([
    1,
    [flipped.name, 'Its bytes do not match their checksum.'],
    [lost.name, 'Its bytes are missing from the store.'],
    [misplaced.name, 'The rows of 1 of its instances do not match the bytes that they point to.'],
  ]);
  const damaged = await restored.run(
    'admin',
    'backup',
    join(scratchFolder(), 'b'),
    '--data',
    restored.server.data,
  );
  expect(damaged).toMatchObject({ code: 1, stderr: expect.stringContaining('lost or damaged 2 files') });
});

it('brings an earlier backup up to date, from a stopped site, without what the site no longer has', async () => {
  await original.server.stop();
  expect((await backUp()).code).toBe(0);
  expect(filesIn(join(backup, 'store'))).toEqual(await original.server.blobKeys(''));
  expect((await backUp()).stdout).toContain('14 stored files, for which 0 B was copied');
});

it('overwrites nothing, and refuses a damaged backup', async () => {
  const refusal = async (...args) => {
    const { code, stderr } = await runLarmor(args);
    return `${code} ${stderr}`;
  };
  expect(
    await refusal('admin', 'backup', folderOf({ 'thesis.tex': 'x' }), '--data', original.server.data),
  ).toMatch(/^2 .*has other files/);
  expect(await refusal('admin', 'restore', backup, '--data', original.server.data)).toMatch(
    /^2 .*is not empty/,
  );
  expect(await refusal('serve', '--data', backup)).toMatch(/^2 .*is a backup/);
  flipOneBit(
    join(
      backup,
      filesIn(backup).find((path) => path.startsWith('database/')),
    ),
  );
  const target = scratchFolder();
  expect([await refusal('admin', 'restore', backup, '--data', target), filesIn(target)]).toEqual([
    expect.stringMatching(/^2 .*does not match its checksum/),
    [],
  ]);
});
