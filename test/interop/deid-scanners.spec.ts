import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { filesIn } from '../support/files';
import { scratchFolder } from '../support/scratch';
import { newErrors } from './deid-support/dciodvfy';
import { DATA, deidRun, execute, python, scannerSample } from './deid-support/outside';

const SOURCE = join(DATA, 'scanners');
/** The sidecar's keys that the profile is meant to change. */
const IDENTIFYING =
  /^(Institution|StationName|DeviceSerialNumber|Deidentification|ProtocolName|ConsistencyInfo)/;
const outputs = {};

// pydicom and dciodvfy take minutes over this many files on a busy machine.
jest.setTimeout(1_800_000);

beforeAll(async () => {
  for (const profile of ['basic', 'research']) {
    const { output, counts } = await deidRun(SOURCE, profile);
    expect(counts).toEqual({ total: 1360, done: 1348, skipped: 12, held: 0, failed: 0 });
    outputs[profile] = output;
  }
});

it('adds no dciodvfy error under either built-in profile', async () => {
  expect(await newErrors(SOURCE, Object.values(outputs), scannerSample())).toEqual({});
});

it("leaves none of the source's names, IDs, dates or UIDs in any header", async () => {
  for (const { leaks, sought } of await Promise.all(
    Object.values(outputs).map((output) => python('find_leaks.py', SOURCE, output)),
  )) {
    expect(sought).toBeGreaterThan(1348);
    expect(leaks).toEqual([]);
  }
});

it('gives dcm2niix the same voxels, geometry, b-values and slice timing after research', async () => {
  const convert = async (folder) => {
    const output = scratchFolder();
    await execute('dcm2niix', ['-f', '%f_%m_%s_%e', '-z', 'n', '-o', output, folder]);
    return output;
  };
  const compared = new Set();
  for (const group of new Set(filesIn(outputs.research).map((path) => path.split('/')[0]))) {
    const [before, after] = await Promise.all(
      [SOURCE, outputs.research].map((root) => convert(join(root, group))),
    );
    expect(filesIn(after)).toEqual(filesIn(before));
    for (const name of filesIn(before)) {
      const [old, now] = [before, after].map((folder) => readFileSync(join(folder, name)));
      if (name.endsWith('.json')) {
        const [expected, actual] = [old, now].map((bytes) =>
          Object.entries(JSON.parse(bytes)).filter(([key]) => !IDENTIFYING.test(key)),
        );
        expect({ name, ...Object.fromEntries(actual) }).toEqual({ name, ...Object.fromEntries(expected) });
        for (const [key] of expected) compared.add(key);
      } else {
        // Bytes 148 to 251 of a NIfTI header are free text.
        if (name.endsWith('.nii')) for (const bytes of [old, now]) bytes.fill(0, 148, 252);
        expect([name, now.equals(old)]).toEqual([name, true]);
        compared.add(name.split('.').at(-1));
      }
    }
  }
  expect([...compared]).toEqual(
    expect.arrayContaining(['nii', 'bval', 'bvec', 'SliceTiming', 'PhaseEncodingDirection']),
  );
});
