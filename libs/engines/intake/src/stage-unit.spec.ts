import { listZip, openZipMember } from '@larmor/archive';
import { DeidError, Deidentifier, loadProfile } from '@larmor/deid';
import { bufferSource, readChunks, readDicom, writeDicom } from '@larmor/dicom';
import { buffer } from 'node:stream/consumers';
import { setImmediate } from 'node:timers/promises';
import { zipOf } from '../../../../test/support/archives';
import { instance } from '../../../../test/support/scans';
import { ImportRules } from './import-rules';
import { stageFile, stageUnit } from './stage-unit';

const deidentifier = new Deidentifier(
  loadProfile('dicom: {fields: [{name: PatientName, replace-with: ANON}]}'),
  { secret: Buffer.from('secret') },
);
const PASS = { action: 'pass' };
const numberOf = (header) => Number(header.text('InstanceNumber'));

/** Stages instances with these numbers as one unit. */
async function stage(numbers, settings, rule = { type: 'dicom' }, elementsOf = () => ({})) {
  const files = numbers.map((number) => {
    const bytes = instance({ number, ...elementsOf(number) });
    const source = {
      subject: 'p',
      session: 's',
      acquisition: 'a',
      group: 'g',
      instance: `i${number}`,
      number,
    };
    const file = { path: `i${number}`, size: bytes.length, modified: new Date(0), accepted: [] };
    return { ...file, source, details: { rule: 0 }, bytes };
  });
  const [kept, stopped] = [[], {}];
  await stageUnit(files, {
    read: (some) => some.map((file) => ({ file, content: bufferSource(file.bytes), size: file.size })),
    sink: {
      write: buffer,
      keep: (output) => kept.push(output),
      stop: ({ path }, obstacle) => (stopped[path] = obstacle),
    },
    settings: { deidentifier, rules: new ImportRules([rule]), ...settings },
  });
  return { kept, stopped };
}

async function membersOf(zip) {
  const source = bufferSource(zip);
  const read = async (member) => buffer(readChunks(await openZipMember(source, member)));
  return Promise.all((await listZip(source, 100)).map(read));
}

async function blackedOut({ chunks }) {
  const file = await readDicom(bufferSource(await buffer(chunks())));
  file.dataSet.setBytes(file.dataSet.get(0x7fe00010), Buffer.alloc(64));
  file.dataSet.set('BurnedInAnnotation', 'NO');
  const content = bufferSource(await buffer((await writeDicom(file)).chunks()));
  return { action: 'replace', content, warnings: ['Blacked out.'] };
}

describe('the pixel step', () => {
  it('sees each header after the profile, and passes, replaces, holds or fails an instance', async () => {
    const examine = async (seen) => {
      expect(seen.header.text('PatientName')).toBe('ANON');
      expect(seen.identifiers).toContain('PHANTOM^N1');
      const number = numberOf(seen.header);
      if (number === 4) throw new DeidError('It cannot be decoded.');
      return number === 1 ? blackedOut(seen) : number === 2 ? PASS : { action: 'hold', reason: 'Text.' };
    };
    const { kept, stopped } = await stage([1, 2, 3, 4], {
      pixels: { atOnce: { files: 2, bytes: 1e6 }, examine },
    });

    expect(stopped).toEqual({
      i3: { status: 'held', code: 'burned-in', reason: 'Text.' },
      i4: { status: 'failed', code: 'deid-failed', reason: 'It cannot be decoded.' },
    });
    const [{ stored, parts, placement }] = kept;
    const members = await membersOf(stored);
    expect(members.map((bytes) => bytes.subarray(-64))).toEqual([Buffer.alloc(64), Buffer.alloc(64, 2)]);
    expect(parts.map(({ member }) => member.size)).toEqual(members.map(({ length }) => length));
    expect(parts.map(({ warnings }) => warnings.includes('Blacked out.'))).toEqual([true, false]);
    expect(placement.file.info.header.dicom.BurnedInAnnotation).toBe('NO');
  });

  const { length } = instance();
  it.each([
    ['a series, by count', { type: 'dicom' }, { files: 3, bytes: Infinity }],
    ['a series, by size', { type: 'dicom' }, { files: 100, bytes: 3.5 * length }],
    ['a pack', { group_by: 'dir' }, { files: 3, bytes: Infinity }],
    ['loose files', { type: 'dicom', zip: false }, { files: 3, bytes: Infinity }],
  ])(
    'has several instances of %s at once, but no more behind a slow one, and keeps their order',
    async (_, rule, atOnce) => {
      const numbers = [1, 2, 3, 4, 5, 6, 7, 8];
      const started = [];
      let startedBehindFirst;
      const examine = async ({ header }) => {
        started.push(numberOf(header));
        if (numberOf(header) === 1) {
          // All else is in memory, and so has gone as far as it can by the next turn of the event loop.
          await setImmediate();
          startedBehindFirst = started.toSorted();
        }
        return PASS;
      };
      const { kept } = await stage(numbers, { pixels: { atOnce, examine } }, rule);

      expect(startedBehindFirst).toEqual([1, 2, 3]);
      const without = await stage(numbers, {}, rule);
      expect(kept.map(({ stored }) => stored)).toEqual(without.kept.map(({ stored }) => stored));
      expect(kept.flatMap(({ parts }) => parts.map(({ file }) => file.source.number))).toEqual(numbers);
    },
  );

  it('ends the unit when the step itself breaks, once nothing is left with it', async () => {
    let busy = 0;
    const examine = async ({ header }) => {
      if (numberOf(header) === 1) throw new Error('The pool has stopped.');
      busy++;
      await setImmediate();
      busy--;
      return PASS;
    };
    await expect(stage([1, 2, 3], { pixels: { atOnce: { files: 3, bytes: 1e6 }, examine } })).rejects.toThrow(
      'pool',
    );
    expect(busy).toBe(0);
  });

  it('reaches the instances in a source zip, and is told of a release', async () => {
    const zip = bufferSource(await zipOf({ a: instance({ number: 1 }), b: instance({ number: 2 }) }));
    const examined = [];
    const examine = async (seen) => {
      if (!seen.isReleased) return { action: 'hold', reason: 'Text.' };
      examined.push(numberOf(seen.header));
      return numberOf(seen.header) === 2 ? blackedOut(seen) : PASS;
    };
    const settings = { deidentifier, pixels: { atOnce: { files: 1, bytes: 1e6 }, examine } };

    expect(await stageFile({ path: 'a.zip' }, zip, settings, buffer)).toMatchObject({ status: 'held' });
    const { stored } = await stageFile({ path: 'a.zip', accepted: ['burned-in'] }, zip, settings, buffer);
    const pixels = (await membersOf(stored)).map((bytes) => bytes.subarray(-64));
    expect(pixels).toEqual([Buffer.alloc(64, 1), Buffer.alloc(64)]);
    expect(examined).toEqual([1, 2, 2]);
  });
});

it('packs two people who share a patient ID and a series into a zip each', async () => {
  const personOf = (header) => (numberOf(header) === 2 ? 'mark' : undefined);
  const { kept } = await stage([1, 2, 3], { deidentifier, personOf });
  expect(kept.map(({ parts }) => parts.map(({ file }) => file.path))).toEqual([['i1', 'i3'], ['i2']]);
});

it('packs a series by instance number, however its files are given', async () => {
  const [{ parts }] = (await stage([10, 9, 1])).kept;
  expect(parts.map(({ file }) => file.path)).toEqual(['i1', 'i9', 'i10']);
});

it.each(['{dir}.zip', '{dir}.dcm'])(
  'holds a forwarded file that a site would name %s from its path',
  async (name) => {
    const rules = new ImportRules([{ type: 'dicom', dicom_instance_name: name }]);
    const forward = (path) =>
      stageFile(
        { path, details: { rule: 0 } },
        bufferSource(instance()),
        { deidentifier, rules, isForwarded: true },
        buffer,
      );

    expect(await forward('PHANTOM/a')).toMatchObject({ status: 'held', code: 'identifying-label' });
    const { stored, placement } = await forward('scans/a');
    expect((await readDicom(bufferSource(stored))).dataSet.text('PatientName')).toBe('ANON');
    expect(placement).toBeUndefined();
  },
);

it("notes a series' distinct values as the profile leaves them, up to a limit", async () => {
  const profile = loadProfile('dicom: {fields: [{name: FlipAngle, remove: true}]}');
  const settings = { deidentifier: new Deidentifier(profile, { secret: Buffer.from('secret') }) };
  const numbers = Array.from({ length: 40 }, (_, index) => index + 1);
  const { kept } = await stage(numbers, settings, undefined, (number) => ({
    EchoTime: number % 2 ? 2.5 : 5,
    ImageType: ['ORIGINAL', 'M'],
    FlipAngle: number,
    AcquisitionNumber: number,
  }));
  expect(kept[0].placement.file.varying).toEqual({
    EchoTime: [2.5, 5],
    ImageType: [['ORIGINAL', 'M']],
    AcquisitionNumber: numbers.slice(0, 32),
  });
});
