import { extendCrc, ZipWriter } from '@larmor/archive';
import { Allowance } from '@larmor/deid';
import { buildDicom, bufferSource, readChunks } from '@larmor/dicom';
import fc from 'fast-check';
import { buffer } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import { ArchiveError, holdsDicom, unpack } from './unpack';

const IMAGE = buildDicom({ SOPInstanceUID: '1.2.3', Modality: 'MR', PatientName: 'PHANTOM' });
const END = Buffer.alloc(1024);

/** One entry, in the ustar format unless `magic` says otherwise. */
function entry(name, content = '', type = '0', magic = 'ustar\x0000') {
  const [header, bytes] = [Buffer.alloc(512), Buffer.from(content)];
  header.write(name);
  header.write(bytes.length.toString(8).padStart(11, '0'), 124);
  header.write(`        ${type}`, 148);
  header.write(magic, 257);
  const sum = header.reduce((total, byte) => total + byte, 0);
  header.write(`${sum.toString(8).padStart(6, '0')}\0`, 148);
  return Buffer.concat([header, bytes, Buffer.alloc(-bytes.length & 511)]);
}
const tar = (...entries) => Buffer.concat([...entries, END]);
const pax = (record) => entry('PaxHeader/x', `${record.length + 5} ${record}\n`, 'x');

async function zip(name, bytes) {
  const writer = new ZipWriter();
  const member = await buffer(writer.member({ name, size: bytes.length, crc: extendCrc(0, bytes) }, [bytes]));
  return Buffer.concat([member, ...writer.end()]);
}

async function unpacked(bytes, options) {
  const file = { path: 'in', size: bytes.length, modified: new Date(0) };
  const found = {};
  for await (const member of unpack(file, bufferSource(bytes), { opens: holdsDicom, ...options })) {
    const content = member.source && (await buffer(readChunks(member.source)));
    found[member.file.path] = member.refusal?.code ?? (content.equals(IMAGE) ? 'image' : 'other');
  }
  return found;
}

it.each([
  ['plain', (bytes) => bytes],
  ['gzipped', gzipSync],
])('accounts for every kind of member in a %s tar', async (_, wrap) => {
  const [gnuName, paxName] = [`${'g'.repeat(150)}/a`, `${'p'.repeat(150)}/a`];
  const bytes = tar(
    entry('./old', IMAGE, '\0', ''),
    entry('folder/', '', '5'),
    ...[entry('././@LongLink', gnuName, 'L', 'ustar  '), entry('cut', IMAGE, '0', 'ustar  ')],
    ...[pax(`path=${paxName}`), entry('cut', IMAGE)],
    ...[entry('hard', '', '1'), entry('soft', '', '2'), entry('pipe', '', '6'), entry('sparse', 'data', 'S')],
    ...[entry('../out', IMAGE), entry('/etc/out', IMAGE)],
    ...[entry('a.dcm.gz', gzipSync(IMAGE)), entry('unnamed', gzipSync(IMAGE))],
    ...[entry('cut.gz', gzipSync(IMAGE).subarray(0, -4)), entry('a.nii.gz', gzipSync('voxels'))],
    entry('a.zip', await zip('b.tar', tar(entry('c', IMAGE)))),
  );
  expect(await unpacked(wrap(bytes), { asRoot: true })).toEqual({
    ...{ old: 'image', [gnuName]: 'image', [paxName]: 'image' },
    ...{ hard: 'not-a-file', soft: 'not-a-file', pipe: 'not-a-file', sparse: 'bad-archive' },
    ...{ '../out': 'unsafe-path', '/etc/out': 'unsafe-path' },
    ...{ 'a.dcm': 'image', unnamed: 'image', 'cut.gz': 'bad-archive', 'a.nii.gz': 'other' },
    'a.zip/b.tar/c': 'image',
  });
});

it('finds DICOM after a damaged member, and does not rule it out because of one', async () => {
  const holds = (...entries) => holdsDicom({ path: 'in' }, bufferSource(tar(...entries)));
  expect(await holds(entry('a', 'data', 'S'), entry('b', IMAGE))).toBe(true);
  expect(await holds(entry('/absolute', IMAGE))).toBe(true);
  await expect(holds(entry('a', 'data', 'S'))).rejects.toThrow(ArchiveError);
});

it('refuses a tar that is cut short, even between two members', async () => {
  const whole = tar(entry('a', IMAGE), entry('b', IMAGE));
  for (const length of [600, 1024, 1100, 2048])
    await expect(unpacked(whole.subarray(0, length))).rejects.toThrow('truncated or damaged');
});

it('goes four archives deep, where a .tar.gz is two', async () => {
  const deepest = await zip('b', gzipSync(tar(entry('a.gz', gzipSync(IMAGE)))));
  expect(await unpacked(deepest)).toEqual({ 'in/b/a': 'image' });
  await expect(unpacked(gzipSync(deepest))).rejects.toThrow('nested more than 4 deep');
});

it('counts all that is nested against one allowance', async () => {
  const large = gzipSync(Buffer.concat([IMAGE, Buffer.alloc(600_000)]));
  const allowance = new Allowance(0);
  allowance.spend(2 ** 30 - 10 ** 6);
  await expect(unpacked(tar(entry('a', large), entry('b', large)), { allowance })).rejects.toThrow(
    'expands to more than',
  );
});

it('ends in members or an ArchiveError whatever byte is changed', async () => {
  const original = tar(pax(`path=${'p'.repeat(150)}`), entry('a', IMAGE), entry('b', gzipSync(IMAGE)));
  const property = fc.asyncProperty(fc.nat(original.length - 1), fc.nat(255), async (at, byte) => {
    const result = await unpacked(Buffer.from(original).fill(byte, at, at + 1)).catch((error) => error);
    expect(result instanceof ArchiveError || result.constructor === Object).toBe(true);
  });
  await fc.assert(property, { seed: 1, numRuns: 200 });
});
