import { openStorage } from '@larmor/external-storage';
import { createHash, randomUUID } from 'node:crypto';
import { buffer } from 'node:stream/consumers';
import { deflatedZipOf, zipOf } from './archives';
import { instance, scans } from './scans';
import { HASHING_PROFILE } from './site';

/** An empty place in a storage, as the test sees it and as flags for the command. */
export async function placeIn(url, storageArgument) {
  const prefix = `p${randomUUID()}`;
  const storage = await openStorage(url, { prefix });
  const text = async (path) => String(await buffer(await storage.stream(path)));
  async function paths() {
    const found = [];
    for await (const { path } of storage.list()) found.push(path);
    return found.sort();
  }
  async function put(path, content, modified) {
    const bytes = Buffer.from(content);
    await storage.write(path, [bytes], {
      modified,
      sha256: createHash('sha256').update(bytes).digest('hex'),
    });
  }
  return { args: [storageArgument, '--prefix', prefix], storage, text, paths, put };
}

/** What an export must do at any destination. `newPlace(project)` gives an empty one. */
export function exportScenarios(site, newPlace) {
  async function projectWith(files) {
    const project = await site.newProject();
    await project.importWith(files, '-m', 'path={sub}/{ses}/{acq}/*');
    return [project, await newPlace(project)];
  }
  const FLAT = ['--path', '{file}'];

  it.each([
    ['auto', { older: 'overwritten', newer: 'newer-there', equal: 'unchanged' }],
    ['never', { older: 'exists', newer: 'exists', equal: 'unchanged' }],
    ['always', { older: 'overwritten', newer: 'overwritten', equal: 'overwritten' }],
  ])('with --overwrite %s treats an older, a newer and an equal file as it says', async (mode, codes) => {
    const [project, place] = await projectWith({
      's/v/a/older': 'ours',
      's/v/a/newer': 'ours',
      's/v/a/equal': 'ours',
    });
    await place.put('older', 'them', new Date('2001-01-01'));
    await place.put('newer', 'them', new Date('2099-01-01'));
    await place.put('equal', 'ours', new Date('2001-01-01'));
    for (const dry of [['--dry-run'], []]) {
      const { id } = await project.export(...place.args, ...FLAT, '--overwrite', mode, ...dry);
      const { items } = await site.client.listExportItems({ params: { id } });
      expect(Object.fromEntries(items.map(({ path, code }) => [path, code]))).toEqual(codes);
      for (const name of ['older', 'newer'])
        expect(await place.text(name)).toBe(
          codes[name] === 'overwritten' && dry.length === 0 ? 'ours' : 'them',
        );
    }
  });

  it.each([
    ['original', ['x.dicom/data/a.dcm', 'x.dicom/data/image/3D/a.dcm', 'x.dicom/._/up', 'y/in/z']],
    ['underscore', ['x.dicom/data_a.dcm', 'x.dicom/data_image_3D_a.dcm', 'x.dicom/.._up', 'y/in_z']],
    ['basename', ['x.dicom/a_1.dcm', 'x.dicom/a.dcm', 'x.dicom/up', 'y/z']],
  ])('unzips with --unzip-path %s', async (mode, paths) => {
    const stored = await zipOf({ 'data/image/3D/a.dcm': 'deep', 'data/a.dcm': 'shallow', '../up': 'up' });
    const [project, place] = await projectWith({
      's/v/a/x.dicom.zip': stored,
      's/v/a/y.ZIP': await deflatedZipOf('in/z', Buffer.from('inflated')),
    });
    await project.export(...place.args, ...FLAT, '--unzip', '--unzip-path', mode);
    expect(await place.paths()).toEqual(paths.toSorted());
    expect(await Promise.all(paths.map(place.text))).toEqual(['shallow', 'deep', 'up', 'inflated']);
  });

  it('filters, writes sidecars, copies nothing the second time, and verifies', async () => {
    const [project, place] = await projectWith({
      's/v/a/t1.nii': 'one',
      's/v/b/t1.nii': 'two',
      's/v/b/big.nii': Buffer.alloc(3 * 2 ** 20),
      's/v/b/x.txt': 'x',
    });
    const flags = [
      '--path',
      '{sub}/{file}',
      '-i',
      'file.type=nifti',
      '-e',
      'session.timestamp>2000',
      '--metadata',
    ];
    const first = await project.export(...place.args, ...flags);
    expect(await place.paths()).toEqual(
      ['big.nii', 't1.nii', 't1_1.nii'].flatMap((name) => [`s/${name}`, `s/${name}.metadata.json`]),
    );
    expect(JSON.parse(await place.text('s/t1_1.nii.metadata.json'))).toMatchObject({
      project: { id: project.id },
      acquisition: { label: 'b' },
      file: { name: 't1.nii' },
    });
    expect((await site.json('export', 'rerun', first.id)).bytes.done).toBe(0);

    expect(await site.json('export', 'verify', first.id)).toMatchObject({ intact: 6, problems: [] });
    await place.put('s/t1.nii', 'eno');
    await place.storage.delete('s/big.nii');
    expect(
      (await site.json('export', 'verify', first.id)).problems
        .map(({ path, status }) => `${path} ${status}`)
        .sort(),
    ).toEqual(['s/big.nii missing', 's/t1.nii different']);
  });

  it('deletes extras only when agreed, and never after selecting nothing or beside a dataset', async () => {
    const [project, place] = await projectWith({ 's/v/a/keep': 'ours' });
    await place.put('keep', 'them', new Date('2099-01-01'));
    await place.put('old/extra', 'x');
    const attempt = (...flags) =>
      site.run(...project.exportArgs(...place.args, ...FLAT, '--delete-pre-existing', ...flags));
    expect(await attempt()).toMatchObject({
      code: 2,
      stderr: expect.stringMatching(/1 file at the destination .*--yes/),
    });
    expect(await attempt('--yes', '-i', 'file.name=none')).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('selects no files'),
    });
    await place.put('d/versions/latest_version.json', '{}');
    expect(await attempt('--yes')).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('holds a dataset'),
    });
    await place.storage.delete('d/versions/latest_version.json');
    expect([await place.paths(), await place.text('keep')]).toEqual([['keep', 'old/extra'], 'them']);

    expect(await attempt('--yes')).toMatchObject({
      code: 0,
      stdout: expect.stringContaining('Deleted 1 extra file'),
    });
    expect([await place.paths(), await place.text('keep')]).toEqual([['keep'], 'ours']);
  });
}

/** What an import must do from any registered storage. */
export function importScenarios(site, newPlace) {
  it('imports from it without copying raw bytes, reruns, and then refuses to delete in it', async () => {
    const project = await site.newProject({ profile: HASHING_PROFILE });
    const place = await newPlace(project);
    const PatientName = `M${randomUUID().slice(0, 8)}X`;
    const files = {
      ...scans(2, 3, { PatientName }),
      'odd name+%é/large': instance({ PatientName, number: 7, PixelData: Buffer.alloc(17 * 2 ** 20) }),
      'more.zip': await zipOf({ a: instance({ PatientName, number: 8 }) }),
      'notes.txt': 'text',
    };
    for (const [path, content] of Object.entries(files)) await place.put(path, content);
    const args = ['import', 'run', '--project', project.path, '--type', 'dicom', '--storage', ...place.args];
    expect((await site.json(...args, '--dry-run', '--limit', '3')).tree).not.toEqual([]);
    const run = await site.json(...args);
    expect(run.counts).toMatchObject({ done: 8, skipped: 2, failed: 0 });
    expect((await project.files()).map(({ zip_member_count }) => zip_member_count)).toEqual([5, 3]);
    expect(await site.server.placesHolding(PatientName)).toEqual([]);

    await place.put('later', instance({ PatientName, number: 9 }));
    expect((await site.json('import', 'rerun', run.id)).counts.done).toBe(1);
    expect(
      (await site.run(...project.exportArgs(...place.args, '--delete-extra', '--yes'))).stderr,
    ).toContain("an import's source");
  });
}
