import { readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { folderOf, unzip } from '../support/files';
import { instance, scans } from '../support/scans';
import { scratchFolder } from '../support/scratch';
import { sorted, useSite } from '../support/site';

const site = useSite();
const ZIP = 'P1/Visit 1/1 - T1/1 - T1.dicom.zip';

it('sorts a series that is spread over folders into one zip, byte for byte, with its metadata', async () => {
  const project = await site.newProject();
  const second = instance({ number: 2, AcquisitionDate: '20240301', AcquisitionTime: '0900' });
  const first = instance({
    AcquisitionDate: '20240301',
    AcquisitionTime: '0905',
    PatientSex: 'M',
    EchoTime: 2.5,
  });
  const run = await project.import({
    'a/x': second,
    'b/c/y.txt': first,
    z: instance({ patient: 2, series: 3 }),
  });

  expect(run).toMatchObject({ status: 'completed', counts: { total: 3, done: 3 }, deid_profile: null });
  expect(await project.paths()).toEqual([ZIP, 'P2/Visit 1/3 - T1/3 - T1.dicom.zip']);
  const file = await project.get(ZIP);
  expect(file).toMatchObject({ type: 'dicom', modality: 'MR', zip_member_count: 2, origin: { id: run.id } });
  expect(file.info.header.dicom).toMatchObject({ EchoTime: 2.5, InstanceNumber: 1 });
  expect(await unzip(await project.content(file))).toEqual([
    ['1.2.826.0.1.3680043.10.999.1.1.1.1.MR.dcm', first],
    ['1.2.826.0.1.3680043.10.999.1.1.1.2.MR.dcm', second],
  ]);
  expect(await project.get('P1')).toMatchObject({ sex: 'male', lastname: 'PHANTOM' });
  expect(await project.get('P1/Visit 1/1 - T1')).toMatchObject({ timestamp: '2024-03-01T09:00:00.000Z' });
});

it('gives every source file one outcome with a reason, and one bad file stops no other', async () => {
  const project = await site.newProject();
  const folder = folderOf({
    good: instance(),
    copy: instance(),
    '=notes.txt': 'text',
    empty: '',
    cut: instance({ number: 2 }).subarray(0, -10),
    nameless: instance({ patient: 3, PatientID: '' }),
    loose: instance({ number: 3, SeriesInstanceUID: undefined }),
  });
  symlinkSync('.', join(folder, 'loop'));
  symlinkSync('nowhere', join(folder, 'dangling'));
  const report = join(scratchFolder(), 'report.csv');
  const { code, stdout } = await site.run(
    ...project.importArgs(folder, '--type', 'dicom', '--report', report, '--json'),
  );

  expect(code).toBe(1);
  const run = JSON.parse(stdout);
  expect(run.counts).toEqual({ total: 9, pending: 0, done: 1, skipped: 4, held: 0, failed: 4 });
  expect(await project.itemsOf(run)).toMatchObject({
    copy: { status: 'done', destination: `${project.path}/${ZIP}` },
    good: { status: 'skipped', code: 'duplicate' },
    cut: { status: 'failed', reason: expect.stringMatching(/truncated/i) },
    nameless: { status: 'failed', reason: expect.stringContaining('--subject') },
    loose: { status: 'failed', reason: expect.stringContaining('SeriesInstanceUID') },
    loop: { status: 'skipped', reason: expect.stringContaining('loops') },
    dangling: { status: 'failed', code: 'unreadable' },
  });
  expect(readFileSync(report, 'utf8')).toContain("\n'=notes.txt,4,skipped,not-dicom,");
  expect(await site.server.blobKeys(`incoming/${run.id}/`)).toEqual([]);
});

it('completes an import of nothing', async () => {
  const project = await site.newProject();
  expect(await project.import({})).toMatchObject({ status: 'completed', counts: { total: 0 } });
});

it('streams an instance that is larger than an upload batch', async () => {
  const project = await site.newProject();
  const large = instance({ PixelData: Buffer.alloc(20 * 1024 * 1024, 'pixels') });
  await project.import({ large, small: instance({ number: 2 }) });
  expect((await project.instances()).map(([, bytes]) => bytes.equals(large))).toEqual([true, false]);
});

it('keeps two studies with one label apart, unless the label is given', async () => {
  const files = {
    a: instance({ StudyDescription: 'MR' }),
    b: instance({ study: 2, StudyDescription: 'MR' }),
  };
  const [apart, merged] = [await site.newProject(), await site.newProject()];
  await apart.import(files);
  await merged.import(files, '--subject', 'sub-01', '--session', 'baseline');

  expect(await apart.paths('session')).toEqual([
    expect.stringMatching(/^P1\/<id:/),
    expect.stringMatching(/^P1\/<id:/),
  ]);
  expect(await merged.paths('session')).toEqual(['sub-01/baseline']);
  expect(await merged.paths('acquisition')).toHaveLength(2);
});

it('warns when different patients share a subject label', async () => {
  const project = await site.newProject();
  const { warnings } = await project.import(
    { a: instance(), b: instance({ patient: 2 }) },
    '--subject',
    'one',
  );
  expect(warnings).toEqual([{ message: expect.stringContaining('Different source patients'), count: 1 }]);
});

describe('repeats', () => {
  it('changes nothing when the same data comes again, even after renames and moves', async () => {
    const project = await site.newProject();
    await project.import(scans(2, 2));
    await site.json('mv', `${project.path}/P1`, `${project.path}/sub-01`);
    const before = await project.files();

    expect((await project.import(scans(2, 2))).reasons).toEqual([
      { status: 'skipped', code: 'duplicate', count: 4 },
    ]);
    expect(await project.files()).toEqual(before);
    await project.import({ later: instance({ study: 2 }) });
    expect(await project.paths('session')).toEqual(['sub-01/Visit 1', 'sub-01/Visit 2']);
  });

  it('adds new instances of a known series as a new version that holds old and new', async () => {
    const project = await site.newProject();
    const [one, two, three] = [1, 2, 3].map((number) => instance({ number }));
    await project.import({ one, three });
    await site.json('set', `${project.path}/${ZIP}`, 'info.reviewed=true', '--tag', 'good');
    expect((await project.import({ two, three })).counts).toMatchObject({ done: 1, skipped: 1 });

    const file = await project.get(ZIP);
    expect(file).toMatchObject({
      version: 2,
      tags: ['good'],
      info: { reviewed: true, header: { dicom: { InstanceNumber: 1 } } },
    });
    expect((await project.instances()).map(([, bytes]) => bytes)).toEqual([one, two, three]);
    expect(await unzip(await project.content(file, 1))).toHaveLength(2);
  });

  it('keeps the values that vary across a series that grows, and shows only the first header', async () => {
    const project = await site.newProject();
    for (const number of [1, 2]) await project.import({ i: instance({ number, EchoTime: number * 5 }) });
    const { id, info } = await project.get(ZIP);
    expect(info).toEqual({ header: { dicom: expect.objectContaining({ EchoTime: 5 }) } });
    const current = `SELECT varying FROM header JOIN file ON "fileId" = file.id AND "headerId" = header.id WHERE file.id = '${id}'`;
    expect(await site.server.query(current)).toEqual([{ varying: { EchoTime: [5, 10] } }]);
  });

  it('stores data again after it was deleted', async () => {
    const project = await site.newProject();
    await project.import(scans(1, 1));
    await site.json('rm', `${project.path}/P1`);
    expect((await project.import(scans(1, 1))).counts.done).toBe(1);
    expect(await project.paths()).toEqual([ZIP]);
  });

  it('stores each instance once, in one set of containers, when imports overlap in time', async () => {
    const project = await site.newProject();
    const runs = await Promise.all([2, 5, 5, 3].map((instances) => project.import(scans(4, instances))));
    expect(runs.reduce((sum, { counts }) => sum + counts.done, 0)).toBe(20);
    expect(await project.paths('acquisition')).toEqual(
      [1, 2, 3, 4].map((series) => `P1/Visit 1/${series} - T1`),
    );
    expect(sorted((await project.instances()).map(([, bytes]) => bytes))).toEqual(
      sorted(Object.values(scans(4, 5))),
    );
  });
});

describe('conflicts', () => {
  const [original, altered, sibling] = [
    instance(),
    instance({ PixelData: Buffer.alloc(64, 9) }),
    instance({ number: 2 }),
  ];
  const stored = async (project) => (await project.instances()).map(([, bytes]) => bytes);

  it.each([
    ['skip', { skipped: 1, done: 1 }, [original, sibling]],
    ['update', { done: 2 }, [altered, sibling]],
    ['review', { held: 1, done: 1 }, [original, sibling]],
  ])(
    'follows the strategy %s for one SOPInstanceUID with other content',
    async (strategy, counts, expected) => {
      const project = await site.newProject();
      await project.import({ original });
      expect(
        (await project.import({ altered, sibling }, '--conflict-strategy', strategy)).counts,
      ).toMatchObject(counts);
      expect(await stored(project)).toEqual(expected);
    },
  );

  it.each([
    ['--accept', { done: 2 }, altered],
    ['--reject', { done: 1, skipped: 1 }, original],
  ])('holds a conflict within one import until someone says %s', async (decision, counts, expected) => {
    const project = await site.newProject();
    const { id } = await project.import({ a: original, b: altered });
    const [held] = await site.json('import', 'held', id);
    expect(held).toMatchObject({ path: 'b', code: 'instance-conflict' });

    const run = await site.json('import', 'resolve', id, decision, '--item', String(held.id));
    expect(run).toMatchObject({ status: 'completed', counts: { ...counts, held: 0 } });
    expect(await project.instances()).toEqual([['1.2.826.0.1.3680043.10.999.1.1.1.1.MR.dcm', expected]]);
  });

  it('holds a known study that arrives under another subject, and creates nothing for it', async () => {
    const project = await site.newProject();
    await project.import({ original });
    const run = await project.import(
      { original, other: instance({ series: 2 }) },
      '--subject',
      'someone-else',
    );
    expect(run.reasons).toEqual([{ status: 'held', code: 'subject-conflict', count: 2 }]);
    expect(await project.paths('subject')).toEqual(['P1']);
  });

  it('holds a known SOPInstanceUID that arrives in another series', async () => {
    const project = await site.newProject();
    await project.import({ original });
    const moved = instance({ series: 2, SOPInstanceUID: '1.2.826.0.1.3680043.10.999.1.1.1.1' });
    expect((await project.import({ moved })).reasons).toEqual([
      { status: 'held', code: 'instance-conflict', count: 1 },
    ]);
  });
});
