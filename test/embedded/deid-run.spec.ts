import { extendCrc, ZipWriter } from '@larmor/archive';
import { buildDicom, bufferSource, readDicom } from '@larmor/dicom';
import { existsSync, readdirSync, readFileSync, statSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { setTimeout } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import { tarOf, zipOf } from '../support/archives';
import { runLarmor, startLarmor } from '../support/cli';
import { fileOf, filesContaining, filesIn, folderOf } from '../support/files';
import { instance, scans } from '../support/scans';
import { scratchFolder } from '../support/scratch';

const marked = (elements) => instance({ PatientName: 'MARKER', ...elements });
const contents = (root) => filesIn(root).map((path) => [path, readFileSync(join(root, path), 'hex')]);
const HASHING = 'dicom:\n  fields:\n    - {name: PatientName, hash: true}\n';

async function run(source, profile, { flags = [], output = join(scratchFolder(), 'out'), env } = {}) {
  const name = profile.includes(':') ? fileOf('profile.yaml', profile) : profile;
  const result = await runLarmor(['deid', 'run', source, output, '--profile', name, '--json', ...flags], {
    env,
  });
  return { ...result, ...JSON.parse(result.stdout), output };
}

it('accounts for every file, and writes no identifier in any name or byte', async () => {
  const source = folderOf({
    'MARKER/MARKER.dcm': marked(),
    'MARKER/copy': marked(),
    'MARKER/same uid': marked({ EchoTime: 5 }),
    'MARKER/cut': marked({ number: 2 }).subarray(0, -5),
    'MARKER/burned': marked({ number: 3, BurnedInAnnotation: 'YES' }),
    DICOMDIR: buildDicom({ FileSetID: 'X', DirectoryRecordSequence: [{ PatientName: 'MARKER' }] }),
    '=notes.txt': 'MARKER',
  });
  symlinkSync('nowhere', join(source, 'link'));
  const report = join(scratchFolder(), 'report.csv');
  const { code, counts, items, output } = await run(source, 'basic', { flags: ['--report', report] });

  expect([code, counts]).toEqual([1, { total: 8, done: 2, skipped: 3, held: 1, failed: 2 }]);
  expect(items.filter(({ status, reason }) => status !== 'done' && !reason)).toEqual([]);
  expect(filesIn(output)).toEqual(
    items.filter(({ status }) => status === 'done').map((item) => item.destination),
  );
  expect(Object.fromEntries(items.map(({ path, code }) => [path, code]))).toEqual({
    '=notes.txt': 'uncovered',
    DICOMDIR: 'left-out',
    'MARKER/MARKER.dcm': null,
    'MARKER/burned': 'burned-in',
    'MARKER/copy': 'duplicate',
    'MARKER/cut': 'unreadable-dicom',
    'MARKER/same uid': null,
    link: 'unreadable',
  });
  expect(filesIn(output)[0]).toMatch(/^(2\.25\.\d+\/){2}2\.25\.\d+\.MR\.dcm$/);
  expect(readdirSync(output)).toHaveLength(1);
  expect(filesContaining(output, 'MARKER')).toEqual([]);
  expect(readFileSync(report, 'utf8')).toContain("\n'=notes.txt,6,skipped,uncovered,");
  expect(readFileSync(report, 'utf8')).toMatch(
    /same uid,\d+,done,,,.*the later ones are numbered.*_1\.MR\.dcm/,
  );
  expect((await run(source, 'basic', { flags: ['--release-burned-in'] })).counts).toMatchObject({
    done: 3,
    held: 0,
  });
});

it('reads tars and gzipped files, and accounts for each member', async () => {
  const tar = gzipSync(
    await tarOf({
      '../../up.dcm.gz': gzipSync(marked()),
      'in.zip': await zipOf({ a: marked({ number: 2 }) }),
      'notes.txt': 'MARKER',
    }),
  );
  const source = folderOf({
    'visit.tgz': tar,
    'b.dcm.gz': gzipSync(marked({ number: 3 })),
    'cut.tgz': tar.subarray(0, -9),
  });
  const { items, output } = await run(source, 'basic', { flags: ['--keep-paths'] });
  expect(items.map(({ path, code, destination }) => [path, code ?? destination])).toEqual([
    ['b.dcm.gz', 'b.dcm'],
    ['cut.tgz', 'bad-archive'],
    ['visit.tgz', 'unpacked'],
    ['visit.tgz/../../up.dcm.gz', 'visit.tgz/._/._/up.dcm'],
    ['visit.tgz/in.zip/a', 'visit.tgz/in.zip/a'],
    ['visit.tgz/notes.txt', 'uncovered'],
  ]);
  expect([filesIn(output).length, filesContaining(output, 'MARKER')]).toEqual([3, []]);
  const alone = await run(join(source, 'visit.tgz'), 'basic');
  expect([alone.code, alone.items.map(({ path }) => path)]).toEqual([
    0,
    ['../../up.dcm.gz', 'in.zip/a', 'notes.txt'],
  ]);
});

it('fails when the one file that it was given is left out', async () => {
  expect(await run(fileOf('labels.csv', 'a,b'), 'research')).toMatchObject({
    code: 1,
    counts: { skipped: 1 },
  });
});

it('gives the same output on threads every time, with a key that it makes once', async () => {
  const source = folderOf(scans(3, 90));
  const env = { XDG_CONFIG_HOME: scratchFolder() };
  const key = join(env.XDG_CONFIG_HOME, 'larmor/deid.key');
  const [first, second] = [await run(source, 'research', { env }), await run(source, 'research', { env })];
  expect([first.code, first.counts.done]).toEqual([0, 270]);
  expect([first.stderr, second.stderr]).toEqual(
    [`Created the key ${key}`, `Using the key ${key}`].map(expect.stringContaining),
  );
  expect(statSync(key).mode & 0o777).toBe(0o600);
  expect(contents(second.output)).toEqual(contents(first.output));
  expect((await run(source, 'research', { env, output: first.output })).counts.done).toBe(270);
  expect(filesIn(first.output)).toHaveLength(270);
});

it('mirrors paths only when asked, warns of them, and never writes over a file', async () => {
  const source = folderOf({ 'MARKER/a': marked(), 'b/c': marked({ number: 2 }) });
  const output = folderOf({ 'b/c': 'precious' });
  const { items, warnings } = await run(source, HASHING, { flags: ['--keep-paths'], output });
  expect(items.map(({ status, destination }) => [status, destination])).toEqual([
    ['done', 'MARKER/a'],
    ['failed', 'b/c'],
  ]);
  expect(warnings).toContainEqual({ message: expect.stringContaining('path of the output holds'), count: 1 });
  expect(readFileSync(join(output, 'b/c'), 'utf8')).toBe('precious');
});

it('reads a zip like a folder, keeping its members inside the destination', async () => {
  const writer = new ZipWriter();
  const parts = [];
  for (const [name, bytes] of [
    ['../../escape', marked()],
    ['/bad', marked().subarray(0, -5)],
  ])
    parts.push(await buffer(writer.member({ name, size: bytes.length, crc: extendCrc(0, bytes) }, [bytes])));
  const zip = fileOf('scans.zip', Buffer.concat([...parts, ...writer.end()]));
  const { counts, output } = await run(zip, HASHING, { flags: ['--keep-paths'] });
  expect([counts.done, counts.failed, filesIn(output)]).toEqual([1, 1, ['._/._/escape']]);
});

it('applies a lookup table to images and tables, and writes the log', async () => {
  const log = join(scratchFolder(), 'log.csv');
  const source = folderOf({
    a: marked(),
    b: marked({ patient: 2 }),
    'MARKER.csv': 'PatientID,name\nP1,MARKER\n',
  });
  const profile = `extends: basic\ndeid-log: ${log}\ncsv: {fields: [{name: name, remove: true}]}`;
  const table = fileOf('codes.csv', 'PatientID;Code\r\nP1;S01\r\n');
  const { code, counts, output } = await run(source, profile, { flags: ['--lookup-table', table] });
  expect([code, counts.done, counts.held]).toEqual([0, 2, 1]);
  const [image, rows] = filesIn(output).map((path) => readFileSync(join(output, path)));
  expect([(await readDicom(bufferSource(image))).dataSet.text('PatientID'), String(rows)]).toEqual([
    'S01',
    'PatientID\nS01\n',
  ]);
  expect(readFileSync(log, 'utf8')).toContain('\na,PatientName,changed,MARKER,S01,basic: pseudonym\n');
  expect(filesContaining(output, 'MARKER')).toEqual([]);
});

it('refuses bad usage before it changes anything', async () => {
  const source = folderOf({ a: marked() });
  const output = join(scratchFolder(), 'out');
  const cases = [
    [source, 'reserch', {}, 'Did you mean "research"?'],
    [source, 'dicom: {feilds: []}', {}, 'profile.yaml:1: Unknown key "feilds"'],
    [source, 'dicom: {date-increment: "{{ x }}"}', {}, '--lookup-table'],
    [source, `dicom:\ndeid-log: ${output}/log.csv`, {}, 'among the output'],
    [source, `dicom:\ndeid-log: ${fileOf('other.txt', 'precious')}`, {}, 'is not a log'],
    [join(source, 'none'), 'basic', {}, 'does not exist'],
    [source, 'basic', { output: join(source, 'out') }, 'is in the source'],
    [source, 'basic', { flags: ['--report', 'report.txt'] }, '.csv or .jsonl'],
  ];
  for (const [from, profile, options, message] of cases)
    expect(await run(from, profile, { output, ...options })).toMatchObject({
      code: 2,
      error: expect.stringContaining(message),
    });
  expect([existsSync(output), readdirSync(source)]).toEqual([false, ['a']]);
});

it.each(['SIGINT', 'SIGKILL'])(
  'leaves only whole files after %s, and finishes when run again',
  async (signal) => {
    const source = folderOf(scans(4, 400));
    const output = scratchFolder();
    const { child, finished } = startLarmor([
      'deid',
      'run',
      source,
      output,
      '--profile',
      fileOf('p.yaml', HASHING),
    ]);
    while (child.exitCode === null && readdirSync(output).length < 2) await setTimeout(2);
    child.kill(signal);
    await finished;
    const placed = filesIn(output).filter((path) => !path.startsWith('.larmor-'));
    if (signal === 'SIGINT') expect(placed).toEqual(filesIn(output));
    for (const path of placed)
      expect(
        (await readDicom(bufferSource(readFileSync(join(output, path))))).dataSet.get('PixelData').length,
      ).toBe(64);

    expect((await run(source, HASHING, { output })).counts.done).toBe(1600);
    expect(filesIn(output)).toHaveLength(1600);
  },
);

it('refuses a damaged key file instead of making new pseudonyms', async () => {
  const env = { XDG_CONFIG_HOME: folderOf({ 'larmor/deid.key': 'x' }) };
  expect(await run(folderOf({ a: marked() }), 'basic', { env })).toMatchObject({
    code: 2,
    error: expect.stringContaining('damaged'),
  });
});
