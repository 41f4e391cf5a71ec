import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { filesIn } from '../support/files';
import { scratchFolder } from '../support/scratch';
import { newErrors } from './deid-support/dciodvfy';
import { DATA, deidRun, execute, python, scannerSample } from './deid-support/outside';

const SOURCE = join(DATA, 'scanners');
/** The sidecar's keys that the profile is meant to change. */
const IDENTIFYING =
  /^(Institution|StationName|DeviceSerialNumber|Deidentification|ProcedureStepDescription|ConsistencyInfo|WipMemBlock)/;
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

/** Converts each folder of both, expects the same files, and returns the keys and extensions that were compared. */
async function compareConversions(source, output, folders) {
  const convert = async (folder) => {
    const converted = scratchFolder();
    await execute('dcm2niix', ['-f', '%m_%s_%e', '-z', 'n', '-o', converted, folder]);
    return converted;
  };
  const compared = new Set();
  for (const folder of folders) {
    const [before, after] = await Promise.all([source, output].map((root) => convert(join(root, folder))));
    expect(filesIn(after)).toEqual(filesIn(before));
    for (const name of filesIn(before)) {
      const [old, now] = [before, after].map((converted) => readFileSync(join(converted, name)));
      if (name.endsWith('.json')) {
        const [expected, actual] = [old, now].map((bytes) =>
          // One protocol is named after its patient, "Test^Regression".
          Object.entries(JSON.parse(bytes.toString().replace(' regression test', ''))).filter(
            ([key]) => !IDENTIFYING.test(key),
          ),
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
  return [...compared];
}

const foldersIn = (root) => new Set(filesIn(root).map((path) => path.split('/')[0]));

describe('after research, dcm2niix gives the same voxels, geometry, b-values and sidecars', () => {
  const ESSENTIALS = ['nii', 'bval', 'bvec', 'SliceTiming'];

  it('for the scanner images', async () => {
    expect(await compareConversions(SOURCE, outputs.research, foldersIn(outputs.research))).toEqual(
      expect.arrayContaining([...ESSENTIALS, 'PhaseEncodingDirection']),
    );
  });

  it.each(['mr-visit', '../faults/united-imaging-dti'])('for %s', async (name) => {
    const { output } = await deidRun(join(DATA, name), 'research');
    expect(await compareConversions(join(DATA, name), output, ['.'])).toEqual(
      expect.arrayContaining(ESSENTIALS),
    );
  });

  it('for the series headers, once they have pixels', async () => {
    const source = scratchFolder();
    await python('add_pixels.py', join(DATA, 'series-headers'), source);
    const { output } = await deidRun(source, 'research');
    expect(await compareConversions(source, output, foldersIn(source))).toEqual(
      expect.arrayContaining([
        'nii',
        'PhilipsScaleSlope',
        'PulseSequenceDetails',
        'InternalPulseSequenceName',
      ]),
    );
  });
});

it("leaves no date in the numbers of Siemens' protocol, where CMRR's sequences keep the day of the scan", async () => {
  const source = join(DATA, 'mr-visit', '7_func-bold_task-fa_run-1');
  const { output } = await deidRun(source, 'research');
  const isDated = (root) =>
    filesIn(root).some((path) => /=\s+20(220711|230113)\s/.test(readFileSync(join(root, path), 'latin1')));
  expect([source, output].map(isDated)).toEqual([true, false]);
});

it.each(['scanners', 'mr-visit', 'series-headers'])(
  'leaves the name of each series in %s as it was',
  async (folder) => {
    const source = join(DATA, folder);
    const output = folder === 'scanners' ? outputs.research : (await deidRun(source, 'research')).output;
    const namesIn = async (root) => {
      const { stdout } = await execute('dcmdump', [
        '--scan-directories',
        '--recurse',
        '--ignore-errors',
        '-q',
        '-M',
        '+P',
        'SeriesDescription',
        root,
      ]).catch((error) => error);
      return [...new Set(stdout.match(/(?<=\[).*(?=\])/g))].sort();
    };
    const [before, after] = await Promise.all([source, output].map(namesIn));
    expect(before.length).toBeGreaterThan(10);
    expect(after).toEqual(before);
  },
);
