import { writeTar } from '@larmor/archive';
import fc from 'fast-check';
import { buffer } from 'node:stream/consumers';
import { crc32, gzipSync } from 'node:zlib';
import { scanForEvidence } from '../scan';
import { concernsOf, deidentify, image, itemsOf, scan } from '../spec-support';

const NAME = 'Mrs Margaret Thompson';

/** Of one stored member, with both kinds of comment. */
function zip(name, content, memberComment = '', comment = '') {
  const numbers = (width, ...values) =>
    Buffer.concat(
      values.map((value) => Buffer.from(value.toString(16).padStart(width * 2, '0'), 'hex').reverse()),
    );
  const join = (...parts) => Buffer.concat(parts.map((part) => Buffer.from(part)));
  const sizes = numbers(4, 0, crc32(content), content.length, content.length);
  const common = join(numbers(2, 20, 0, 0), sizes, numbers(2, name.length, 0));
  const local = join('PK\x03\x04', common, name, content);
  const rest = join(numbers(2, memberComment.length, 0, 0), numbers(4, 0, 0), name, memberComment);
  const central = join('PK\x01\x02', numbers(2, 20), common, rest);
  const counts = join(
    numbers(2, 0, 0, 1, 1),
    numbers(4, central.length, local.length),
    numbers(2, comment.length),
  );
  return join(local, central, 'PK\x05\x06', counts, comment);
}

const tar = (path, content) =>
  buffer(writeTar([{ path, size: content.length, modified: new Date(0), content: [content] }]));

function nifti(description) {
  const header = Buffer.alloc(352);
  header.writeInt32LE(348);
  [3, 176, 256, 256].forEach((size, at) => header.writeInt16LE(size, 40 + 2 * at));
  header.writeFloatLE(352, 108);
  header.write(description, 148);
  header.write('n+1', 344);
  return header;
}

test('DICOM is read in zips, gzip and tars, one inside another', async () => {
  const report = await scan({
    '1.zip': zip('1.gz', gzipSync(image())),
    '2.tgz': gzipSync(await tar('2.zip', zip('2', image({}, 2)))),
  });
  expect([report.scanned, report.not_scanned]).toEqual([2, []]);
  expect(report.concerns.find(({ where }) => where === 'PatientName').files).toBe(2);
});

test.each([
  ['text file name', { [`${NAME}.txt`]: 'none' }],
  ['text name in an archive', { '1.zip': zip(`${NAME}/1.txt`, 'none') }],
  ['text zip comment', { '1.zip': zip('1.txt', 'none', NAME) }],
  ['text zip comment', { '1.zip': zip('1.txt', 'none', '', NAME) }],
  ['text NIfTI descrip', { 't1.nii.gz': gzipSync(nifti(NAME)) }],
  ['name JSON.PatientName', { 't1.json': '{"EchoTime": 0.00296, "PatientName": "Xq"}' }],
  ['name JSON.00100010.Value.Alphabetic', { 't1.json': '[{"00100010": {"Value": [{"Alphabetic": "Xq"}]}}]' }],
  ['date JSON.scans.when', { 't1.json': '{"scans": [{"when": "2021-03-04T10:15:00"}]}' }],
  ['birth-date column "DOB"', { '1.csv': 'Scores\n\nscore;DOB\n1,5;23.11.1957' }],
  ['age column "age"', { '1.tsv.gz': gzipSync('participant_id\tage\nsub-01\t93\nsub-02\t90') }],
  ['id column "MRN"', { '1.csv': Buffer.from('\ufeffMRN,score\r\nA17,3\r\n', 'utf16le') }],
  ['text text', { 'notes.txt': 'phone 617-555-0143' }],
  ['name text Patient name', { '1.par': '.    Patient name     :   Xq' }],
  ['name text PatientName', { '1.xml': '<a><PatientName>Xq</PatientName></a>' }],
])('finds %s', async (concern, files) => {
  expect(concernsOf(await scan(files))).toEqual([concern]);
});

test("sidecars and labels may repeat the headers' shifted dates and pseudonyms", async () => {
  const output = await deidentify({ a: image() }, { extends: 'research' });
  const { elements } = await scan(output);
  const [day, code] = ['StudyDate', 'PatientID'].map(
    (key) => elements.find(({ name }) => name === key).values[0].value,
  );
  const time = `${day.replace(/(....)(..)/, '$1-$2-')}T10:15:00`;
  const container = { type: 'session', label: time, timestamp: `${time}.000Z`, age: 2e9, tags: [], info: {} };
  const sidecars = {
    [`${code}_${day}.json`]: JSON.stringify({ PatientID: code, AcquisitionDateTime: time }),
    'dwi.bval': '0 1000 2500',
  };
  const items = (change) => [
    { kind: 'container', path: 'session', container: { ...container, ...change } },
    ...itemsOf({ ...sidecars, ...output }),
  ];
  expect((await scanForEvidence(items({}), { target: '' })).concerns).toEqual([]);

  const edited = {
    label: '2021-03-04',
    age: 3e9,
    operator: 'Xq',
    tags: [NAME],
    info: { visit: { mrn: 4821 } },
  };
  expect(concernsOf(await scanForEvidence(items(edited), { target: '' }))).toEqual([
    'age session.age',
    'date session.label',
    'id session.info.visit.mrn',
    'name session.operator',
    'text session.tags',
  ]);
});

test('what cannot be read is a finding, and so is having nothing to read', async () => {
  const report = await scan({
    '1.dcm': image().subarray(0, -1),
    '1.pdf': '%PDF-1.4 plain enough',
    '1.png': Buffer.from('89504e470d0a1a0a00', 'hex'),
    '1.zip': zip('1', image()).subarray(0, -30),
    '1.gz': gzipSync(image()).subarray(0, -30),
  });
  expect(report.not_scanned.map(({ status }) => status)).toEqual([
    'failed',
    'skipped',
    'skipped',
    'failed',
    'failed',
  ]);
  expect(concernsOf(report)).toEqual(['unread']);
  expect(concernsOf(await scan({}))).toEqual(['coverage']);
});

test('no damage to a file stops a scan', async () => {
  const json = Buffer.from('{"PatientAge": "094Y", "a": [1, {"b": null}]}');
  const samples = [
    image(),
    nifti(NAME),
    zip('1.json', json, NAME),
    gzipSync(nifti('')),
    await tar('1.json', json),
  ];
  const edits = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { minLength: 1, maxLength: 12 });
  await fc.assert(
    fc.asyncProperty(fc.constantFrom(...samples), edits, async (sample, changes) => {
      const damaged = Buffer.from(sample);
      for (const [at, byte] of changes) damaged[at % Math.min(damaged.length, 600)] = byte;
      expect((await scan({ file: damaged }, { file: damaged })).coverage.files).toBe(1);
    }),
    { seed: 17, numRuns: 150 },
  );
});
