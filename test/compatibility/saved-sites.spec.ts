import { Database } from 'node-sqlite3-wasm';
import { createHash } from 'node:crypto';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { extract } from 'tar';
import { runLarmor } from '../support/cli';
import { EmbeddedServer } from '../support/embedded-server';
import { fileOf, folderOf, unzip } from '../support/files';
import { scratchFolder } from '../support/scratch';
import { TestSite } from '../support/site';
import { waitFor } from '../support/wait';
import { INSPECTIONS } from './support/inspections';

const SITES = join(__dirname, 'sites');

/** As if the site had lain for years, so that the outcome does not depend on the day of the test. */
const ALL_EXPIRED = {
  LARMOR_HOLD_DAYS: '0',
  LARMOR_REPORT_DAYS: '0',
  LARMOR_EVENT_DAYS: '0',
  LARMOR_GARBAGE_HOURS: '0',
};

const saved = readdirSync(SITES).map((archive) => {
  const folder = scratchFolder();
  extract({ file: join(SITES, archive), cwd: folder, sync: true });
  const site = new TestSite(new EmbeddedServer());
  return { archive, folder, site, ...JSON.parse(readFileSync(join(folder, 'site.json'), 'utf8')) };
});

afterAll(() => Promise.all(saved.map(({ site }) => site.server.stop())));

describe.each(saved)('the site in $archive', ({ folder, site, known, found }) => {
  beforeAll(async () => {
    const restored = await runLarmor([
      'admin',
      'restore',
      join(folder, 'backup'),
      '--data',
      site.server.data,
    ]);
    expect(restored).toMatchObject({ code: 0, stdout: expect.stringContaining('all are whole') });
    await site.server.start(ALL_EXPIRED);
    await site.client.startSweep({});
    const sweeps = "SELECT FROM outbox WHERE type = 'maintenance.due'";
    await waitFor('the sweep', async () => (await site.server.query(sweeps)).length === 0);
  });

  it('held something for each inspection to find', () => {
    const versions = found['files, with the bytes of each version'].flatMap((file) => file.versions);
    expect(versions.map(({ version }) => version).sort()).toEqual([1, 1, 1, 2]);
    expect(versions.filter(({ hash, downloaded }) => hash !== downloaded)).toEqual([]);
    expect(found['an export of an old snapshot'].map(([path]) => path.split('/')[1])).toEqual([
      'S001',
      'S001',
      'S002',
    ]);
    expect(found['users, roles, keys and passwords'].edits).toEqual(['done', 403, 401]);
    expect(JSON.stringify(found)).not.toMatch(
      /"(containers|rows|storages|pacs|webhooks|secrets|held|audit log|series|pseudonymousPaths)":\[\]/,
    );
  });

  it('gives each header exactly as it was, now and in an old snapshot, from a record of its own', async () => {
    const files = found['files, with the bytes of each version'];
    for (const { id, info } of files)
      expect((await site.client.getFile({ params: { id } })).info).toEqual(info);

    const answer = await site.client.downloadSnapshot({ params: { id: known.snapshot } });
    const snapshot = new Database(fileOf('snapshot.db', gunzipSync(await answer.arrayBuffer())));
    const then = snapshot.all('SELECT data FROM file').map(({ data }) => JSON.parse(data));
    snapshot.close();
    const series = then.filter(({ type }) => type === 'dicom');
    expect(series.map(({ info }) => info.header.dicom.Modality)).toEqual(['MR', 'MR', 'MR']);
    // The others have been deleted since. One of these has grown, which left its first instance first.
    const kept = files.filter(({ id }) => series.some((file) => file.id === id));
    expect(kept).toHaveLength(2);
    for (const { id, info } of kept)
      expect(series.find((file) => file.id === id).info.header).toEqual(info.header);

    const copies = `SELECT FROM file WHERE info->'header' ? 'dicom' UNION ALL SELECT FROM revision WHERE data #> '{info,header}' ? 'dicom'`;
    expect(await site.server.query(copies)).toEqual([]);
  });

  it.each(Object.keys(found))('gives %s', async (name) => {
    expect({ [name]: await INSPECTIONS[name]({ site, folder, ...known }) }).toMatchObject({
      [name]: found[name],
    });
  });

  it('has added to a stored zip, in the last import, without copying it', async () => {
    const { items } = await site.client.listFiles({ query: { under: known.keyed.id } });
    const { id, hash } = items.find(({ version }) => version === 2);
    const download = async (version) =>
      Buffer.from(
        await (await site.client.downloadFile({ params: { id }, query: { version } })).arrayBuffer(),
      );
    const [before, after] = [await download(1), await download(2)];
    expect(createHash('sha256').update(after).digest('hex')).toBe(hash);
    expect(await unzip(after)).toEqual([...(await unzip(before)), expect.anything()]);
    const reused =
      'SELECT version FROM file_version JOIN file_part USING ("fileId", "blobKey") WHERE "fileId" = $1';
    expect(await site.server.query(reused, [id])).toEqual([{ version: 1 }]);
  });
});

describe('what a newer release wrote', () => {
  const { folder, site } = saved[0];
  const { data } = site.server;
  const refusal = (pattern) => ({ code: 2, stderr: expect.stringMatching(pattern) });
  const NEWER = /A newer Larmor .* Upgrade to/;

  it.each([{ format: 2 }, { migrations: ['9999_future'] }])(
    'is not restored from a backup with %j',
    async (change) => {
      const manifest = JSON.parse(readFileSync(join(folder, 'backup/backup.json'), 'utf8'));
      const backup = folderOf({ 'backup.json': JSON.stringify({ ...manifest, ...change }) });
      expect(await runLarmor(['admin', 'restore', backup, '--data', scratchFolder()])).toMatchObject(
        refusal(NEWER),
      );
    },
  );

  it('is neither backed up nor served', async () => {
    await site.server.query("INSERT INTO migration (name) VALUES ('9999_future')");
    expect(await runLarmor(['admin', 'backup', scratchFolder(), '--data', data])).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(NEWER),
    });
    await site.server.stop();
    const serve = () => runLarmor(['serve', '--data', data, '--port', '0']);
    expect(await serve()).toMatchObject(refusal(NEWER));
    writeFileSync(join(data, 'postgres/PG_VERSION'), '99\n');
    expect(await serve()).toMatchObject(refusal(/format of Postgres 99/));
  });
});
