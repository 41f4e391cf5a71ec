import { extendCrc, listZip, openZipMember, writeTar, ZipWriter } from '@larmor/archive';
import { buildDicom, bufferSource, readChunks } from '@larmor/dicom';
import fc from 'fast-check';
import { buffer } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import { DeidError } from '../errors';
import { engine } from '../spec-support';

const image = (number, extra) =>
  buildDicom({ SOPInstanceUID: `1.${number}`, Modality: 'MR', PatientName: 'MARKER', ...extra });
const DICOM = { fields: [{ name: 'PatientName', remove: true }] };
const DICOMDIR = buildDicom({ FileSetID: 'X', DirectoryRecordSequence: [{ PatientName: 'MARKER' }] });

async function zip(files, comment) {
  const writer = new ZipWriter();
  const parts = [];
  for (const [name, content] of Object.entries(files)) {
    const bytes = Buffer.from(content);
    parts.push(await buffer(writer.member({ name, size: bytes.length, crc: extendCrc(0, bytes) }, [bytes])));
  }
  return Buffer.concat([...parts, ...writer.end(Buffer.from(comment ?? ''))]);
}

const tar = (files) =>
  buffer(
    writeTar(
      Object.entries(files).map(([path, bytes]) => ({
        path,
        size: bytes.length,
        modified: new Date(0),
        content: [bytes],
      })),
    ),
  );

async function rewrite(profile, bytes, options) {
  const result = await engine({ dicom: DICOM, ...profile }).deidentifyFile(bufferSource(bytes), {
    sourceName: 'file',
    ...options,
  });
  if (result.kind !== 'zip') return result;
  const output = await buffer(result.chunks());
  const members = await listZip(bufferSource(output), 100);
  for (const member of members) await buffer(readChunks(await openZipMember(bufferSource(output), member)));
  return { ...result, output, names: members.map(({ path }) => path) };
}

it('leaves nothing in a member, a name, a folder, a DICOMDIR or the comment', async () => {
  const files = {
    'MARKER/MARKER.txt': image(1),
    'MARKER/copy': image(1),
    DICOMDIR,
    'MARKER.zip': await zip({ '../MARKER': image(2) }, 'MARKER'),
    'marker_notes.txt': 'notes',
  };
  const { output, names, warnings, dataSet } = await rewrite({}, await zip(files, 'MARKER'));
  expect(output.toString('latin1')).not.toMatch(/MARKER/i);
  expect(names).toEqual(['1.1.MR.dcm', '1_1.1.MR.dcm', 'file.zip', 'file.txt']);
  expect(warnings).toEqual(
    ['DICOMDIR', 'not de-identified', 'renamed'].map((text) => expect.stringContaining(text)),
  );
  expect(dataSet.text('SOPInstanceUID')).toBe('1.1');
});

it.each([
  [{ uncovered: 'skip' }, {}, ['1.1.MR.dcm']],
  [{ uncovered: 'skip', zip: { 'allow-unmatched-files': true } }, {}, ['1.1.MR.dcm', 'n.txt']],
  [
    { zip: { 'hash-subdirectories': true, 'hash-digits': 4 } },
    { uncovered: 'skip' },
    ['5ec1/ca97/1.1.MR.dcm'],
  ],
  [{}, { keepPaths: true }, ['._/a/IM1', 'n.txt']],
])('under %j and %j', async (profile, options, expected) => {
  expect((await rewrite(profile, await zip({ '../a/IM1': image(1), 'n.txt': 'n' }), options)).names).toEqual(
    expected,
  );
});

it.each([{ 'validate-zip-members': true }, { 'allow-unmatched-files': false }])(
  'refuses other members under %j',
  async (section) => {
    await expect(rewrite({ zip: section }, await zip({ a: image(1), b: 'b' }))).rejects.toThrow(
      'No section covers member 2',
    );
  },
);

it('fails or holds the whole zip for one member, without naming it', async () => {
  const truncated = await zip({ a: image(1), MARKER: image(2).subarray(0, -3) });
  await expect(rewrite({}, truncated)).rejects.toThrow(/^Member 2 of the zip: The file is truncated/);
  const burned = await zip({ a: image(1, { BurnedInAnnotation: 'YES' }) });
  await expect(rewrite({ extends: 'basic' }, burned)).rejects.toMatchObject({ code: 'burned-in' });
});

it('refuses a zip that is nested too deeply or expands too far', async () => {
  let nested = image(1);
  for (let depth = 0; depth < 5; depth++) nested = await zip({ a: nested });
  await expect(rewrite({}, nested)).rejects.toThrow('nested more than 4 deep');
  const bomb = await zip({ a: 'a' });
  bomb.writeUInt32LE(0xf0000000, bomb.indexOf('PK\x01\x02') + 24);
  await expect(rewrite({}, bomb)).rejects.toThrow('expands to more than');
});

it('ends in clean output or a DeidError whatever byte of a zip is changed', async () => {
  const original = await zip({ a: image(1), b: await zip({ c: image(2) }) });
  const property = fc.asyncProperty(
    fc.integer({ min: 4, max: original.length - 1 }),
    fc.nat(255),
    async (at, byte) => {
      const result = await rewrite({}, Buffer.from(original).fill(byte, at, at + 1)).catch((error) => error);
      if (result instanceof Error) expect(result).toBeInstanceOf(DeidError);
      else expect(result.output.includes('MARKER')).toBe(false);
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 500 });
});

it('never calls a file uncovered that holds DICOM or may do so', async () => {
  const text = Buffer.from('text');
  const suspects = [
    ['a', gzipSync(Buffer.from('BZh91AY&SY'))],
    ['a', await tar({ first: text, second: Buffer.from('BZh91AY&SY') })],
    ['a.dcm.gz', gzipSync(text)],
    ['a', gzipSync(image(1)).subarray(0, -4)],
    ['a', gzipSync(await tar({ a: text })).subarray(0, 40)],
    ['a', (await zip({ a: image(1) })).subarray(0, -30)],
    ['a', Buffer.from('377abcaf271c0004', 'hex')],
    ['a', Buffer.from('BZh91AY&SY')],
    ['a', Buffer.concat([Buffer.alloc(32769), Buffer.from('CD001')])],
    ['a', Buffer.concat([Buffer.from('--boundary\r\n\r\n'), image(1)])],
    ['a.zip', text],
    ['a.DCM', text],
  ];
  for (const [sourceName, bytes] of suspects)
    await expect(rewrite({}, bytes, { sourceName })).rejects.toThrow(DeidError);
});

it('de-identifies DICOM that is gzipped, whatever it is called', async () => {
  const result = await rewrite({}, gzipSync(image(1)), { sourceName: 'a.nii.gz' });
  const output = await buffer(result.chunks());
  expect([result.name, output.toString('latin1', 128, 132)]).toEqual(['1.1.MR.dcm', 'DICM']);
  expect(output.includes('MARKER')).toBe(false);
});

it('repacks a tar that holds DICOM at any depth as a zip', async () => {
  const inner = gzipSync(await zip({ a: gzipSync(image(2)) }));
  const bytes = await tar({ 'MARKER/IM1.gz': gzipSync(image(1)), 'inner.zip.gz': inner });
  const { name, names, output, warnings } = await rewrite({}, bytes, { sourceName: 'visit.tar' });
  expect([name, ...names]).toEqual(['visit.tar.zip', '1.1.MR.dcm', 'inner.zip']);
  expect(warnings).toEqual(['A tar was repacked as a zip.']);
  expect([output.includes('MARKER'), output.includes('1.2.MR.dcm')]).toEqual([false, true]);
});

it('calls a file uncovered when nothing in it is DICOM', async () => {
  const nifti = gzipSync(Buffer.alloc(100_000, 'voxels'));
  const harmless = [
    ['a.nii.gz', nifti],
    ['a.tgz', gzipSync(await tar({ 'a.nii.gz': nifti }))],
    ['a.tar', await tar({ a: nifti, '._a': Buffer.from('00051607', 'hex') })],
    ['a.xlsx', await zip({ 'xl/workbook.xml': '<workbook/>' })],
    ['empty', Buffer.alloc(0)],
  ];
  for (const [sourceName, bytes] of harmless)
    expect(await rewrite({}, bytes, { sourceName })).toEqual({ outcome: 'uncovered' });
});

it('skips a DICOMDIR', async () => expect((await rewrite({}, DICOMDIR)).outcome).toBe('skipped'));
